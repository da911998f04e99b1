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

/// Whether a number that was read with a decimal comma cannot be a pair of choices.
pub(super) fn is_decimal(x: &f64) -> bool {
    x.fract().abs() > 0.0 && {
        let text = x.to_string().replace('.', ",");
        // 1,10 has lost its zero.
        !(is_list(&text) || (text.ends_with(",1") && is_list(&(text + "0"))))
    }
}

/// Whether a column holds only single choices and pairs of them.
pub(super) fn could_be_choices(values: ArrayView1<f64>) -> bool {
    !values.iter().any(|x| *x < 0.0 || *x > f64::from(MOST_CHOICES) || is_decimal(x))
}

/// Measurements have falling digits too, unless they are halves or lie in a narrow range. So beside
/// true decimals, the second choices must also be about as large as the first.
pub(super) fn has_pairs(values: ArrayView1<f64>, is_beside_decimals: bool) -> bool {
    let seconds = || values.iter().map(|x| (10.0 * x.fract()).round());
    let largest = values.iter().fold(0.0, |largest, x| x.trunc().max(largest));
    seconds().any(|x| x > 0.0 && x != 5.0)
        && seconds().any(|x| x == 0.0)
        && !(is_beside_decimals && seconds().any(|x| x > largest + 2.0))
}
