//! Answers to "tick all that apply", such as `1,3`, which look like decimal commas.

use ndarray::ArrayView1;

/// A question offers no more choices than this.
const MOST_CHOICES: u32 = 20;

pub(super) const LISTS: &str = "lists of choices, where 1,3 means 1 and 3";

/// Whether the text is several small whole numbers, rising.
pub(super) fn is_list(text: &str) -> bool {
    let items = text.split([',', ';', '|', ' ']).filter(|item| !item.is_empty());
    let choice = |item: &str| item.parse().ok().filter(|_| !item.starts_with('0'));
    items.map(choice).collect::<Option<Vec<u32>>>().is_some_and(|items| {
        matches!(items[..], [_, .., ..=MOST_CHOICES]) && items.is_sorted_by(|a, b| a < b)
    })
}

/// Whether a column read with decimal commas holds only single choices and pairs of them.
pub(super) fn could_be_choices(values: ArrayView1<f64>) -> bool {
    let is_choice = |x: &f64| {
        let text = x.to_string().replace('.', ",");
        // 1,10 has lost its zero.
        let is_pair = is_list(&text) || (text.ends_with(",1") && is_list(&(text + "0")));
        x.is_nan() || is_pair || (x.fract() == 0.0 && (0.0..=f64::from(MOST_CHOICES)).contains(x))
    };
    values.iter().all(is_choice)
}

/// Measurements with one decimal have falling digits too, unless they are halves or very few.
pub(super) fn has_pairs(values: ArrayView1<f64>) -> bool {
    let fractions = || values.iter().map(|x| x.fract());
    fractions().any(|x| x > 0.0 && x != 0.5) && fractions().any(|x| x == 0.0)
}
