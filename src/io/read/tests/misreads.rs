//! Files that could pass for another table than the one that they hold.

use fastrand::Rng;

use super::{assert_refused, read};

/// 40 rows of `width` cells.
fn rows(width: usize, mut cell: impl FnMut(&mut Rng, usize, usize) -> String) -> String {
    let rng = &mut Rng::with_seed(0);
    let mut row = |i| (0..width).map(|j| cell(rng, i, j)).collect::<Vec<_>>().join(",") + "\n";
    (0..40).map(&mut row).collect()
}

fn count(rng: &mut Rng) -> String {
    (rng.f64().powi(6) * 50.0).floor().to_string()
}

fn fraction(rng: &mut Rng) -> String {
    format!("{:.4}", 10.0 * rng.f64())
}

#[test]
fn a_header_of_numbers_is_told_from_a_sample() {
    let (counts, fractions) = (rows(16, |r, _, _| count(r)), rows(16, |r, _, _| fraction(r)));
    let header = |name: fn(usize) -> f64| (0..16).map(|j| name(j).to_string()).collect::<Vec<_>>();
    let ids = header(|j| (j * 7919 % 1009 * 331 + 500) as f64);
    for (names, body) in [
        (&ids, &counts),
        (&ids, &rows(16, |r, _, _| format!("{}.0", r.u32(..5000)))),
        (&header(|j| (j * j + 1) as f64), &counts),
        (&header(|j| 400.5 + 2.5 * j as f64), &fractions),
    ] {
        let (data, notes) = read(format!("{}\n{body}", names.join(",")), "");
        assert_eq!((&data.names, data.values.nrows()), (names, 40));
        assert!(notes.contains("--no-header"));
    }
    let few = rows(3, |r, _, _| fraction(r));
    assert_eq!(
        read(format!("\"7,157\",672,\"1,956\"\n{few}"), "").0.names,
        ["7,157", "672", "1,956"]
    );
    let large = rows(4, |r, _, _| r.u32(..900).to_string());
    assert_refused(format!("1990,1995,2000,2010\n{large}9000,9000,9000,9000"), "", &["--header"]);
    assert_refused(format!("7157,6720,19560,3845\n{large}"), "", &["--header"]);
}

#[test]
fn a_first_sample_stays_a_sample() {
    for seed in 0..300 {
        let (mut rng, width) = (Rng::with_seed(seed), 3 + seed as usize % 20);
        let depths: Vec<f64> = (0..40).map(|_| 1.0 + 9.0 * rng.f64()).collect();
        let body = rows(width, |_, i, j| match seed % 3 {
            0 => count(&mut rng),
            1 => ((depths[i] * (100.0 * (j as f64 + 3.0 * rng.f64()))) as u32).to_string(),
            _ => fraction(&mut rng),
        });
        let (data, notes) = read(&body, "");
        assert_eq!((data.values.nrows(), notes.as_str()), (40, ""), "{body}");
    }
    let scale = |k: usize| if k == 0 { 1e9 } else { 1.0 };
    let entry = |i: usize, j: usize| scale(i) * scale(j) * 0.9f64.powi(i.abs_diff(j) as i32);
    let (data, notes) = read(rows(40, |_, i, j| entry(i, j).to_string()), "");
    assert_eq!((data.is_covariance, notes.as_str()), (true, ""));
}

#[test]
fn rows_of_codes_below_the_header_are_not_samples() {
    let body = rows(5, |r, i, j| if j == 0 { format!("1/1/{}", 1959 + i) } else { fraction(r) });
    let file = |codes: &str| format!("when,a,b,c,d\n{codes}\n{body}");
    let clean = read(file(""), "").0.values;
    for codes in ["Transform:,5,5,2,1", "factors,1,0,1,1\ntransform,5,5,2,1", "1,2,3,4,5"] {
        let (data, notes) = read(file(codes), "");
        assert_eq!(data.values, clean, "{codes}");
        assert!(notes.contains("--input data"));
    }
    assert_eq!(read(file("Transform:,5,5,2,1"), "--input data").0.values.nrows(), 41);
    assert_eq!(read(file("1/1/1958,5,5,2,1"), "").0.values.nrows(), 41);
}

#[test]
fn names_are_the_files_own() {
    let body = rows(3, |r, i, j| if j == 0 { (i + 1).to_string() } else { fraction(r) });
    let (data, notes) = read(format!(",V1,V2\n{body}"), "");
    assert_eq!((data.names.join(","), notes.contains("repeated")), ("V1,V2".into(), false));
    let body = rows(3, |r, _, _| fraction(r));
    assert_eq!(read(format!("a,,V2\n{body}"), "").0.names, ["a", "V2.1", "V2"]);
    assert_eq!(read(format!("age,Scores,\n,b,c\n{body}"), "").0.names, ["age", "b", "c"]);
    assert_eq!(read(format!("true,false,guess\n{body}"), "").0.names, ["true", "false", "guess"]);
}

#[test]
fn lists_of_choices_are_left_out_and_booleans_are_numbers() {
    let file = |answers: &[&str], other: fn(&mut Rng) -> String| {
        let answer = |i: usize| format!("\"{}\"", answers[i % answers.len()]);
        format!("a,b,q\n{}", rows(3, |r, i, j| if j == 2 { answer(i) } else { other(r) }))
    };
    for other in [count, fraction] {
        for lists in
            [&["1", "2", "1,3", "2,4"][..], &["1", "2,5", "1,3,10", "4"], &["2", "1;3", "1"]]
        {
            let (data, notes) = read(file(lists, other), "");
            assert_eq!(data.names, ["a", "b"], "{lists:?}");
            assert!(notes.contains("'q' (lists of choices"), "{notes}");
        }
    }
    let decimals = |r: &mut Rng| format!("\"{}\"", fraction(r).replace('.', ","));
    assert_eq!(read(file(&["1", "2", "1,3", "2,4"], decimals), "").0.names, ["a", "b"]);
    assert_eq!(read(file(&["1,8", "2", "1,9", "2,6"], decimals), "").0.names, ["a", "b", "q"]);
    for (answers, flags, second) in [
        (&["1", "1,3", "2,4"][..], "--decimal comma", 1.3),
        (&["1", "1,3", "4,2"], "", 1.3),
        (&["1", "2,5", "3,5"], "", 2.5),
        (&["False", "True", ""], "", 1.0),
        (&["TRUE", "FALSE"], "", 0.0),
    ] {
        assert_eq!(read(file(answers, count), flags).0.values[(1, 2)], second);
    }
}

#[test]
fn missing_value_codes_are_announced_or_listed() {
    let table = "a,b,c\n1.5,-99.99,3\n9,2,-999.0\n4,8,5\n2,1,7\n";
    let missing = |file: &str, flags| {
        let (data, notes) = read(file, flags);
        (data.values.iter().filter(|x| x.is_nan()).count(), notes)
    };
    for (remark, expected) in [
        ("Missing data are indicated by -99.99 or -999.", 2),
        ("# missing_value = -999", 1),
        ("# _FillValue: -9.99e2", 1),
        ("# 1 = agree, 5 = disagree, 9 = missing", 1),
        ("# Missing answers are coded 8 and 9", 2),
        ("# 5 missing values were replaced by 2", 0),
        ("# Rows with missing values: 3", 0),
    ] {
        assert_eq!(missing(&format!("{remark}\n\n{table}"), "").0, expected, "{remark}");
        assert_eq!(missing(&format!("{table}{remark}"), "").0, expected, "{remark}");
        assert_eq!(missing(&format!("{remark}\n\n{table}"), "--na=").0, 0);
    }
    assert!(missing(&format!("# missing: 9\n{table}"), "").1.contains("--na 9"));
    assert_eq!(missing(table, "--na 6,7,8,9"), (3, "--na: no cell holds '6'".into()));
    assert_eq!(missing(table, "--na 8,9 --na -999 --na NA"), (3, String::new()));
    let german = table.replace(',', ";").replace('.', ",");
    assert_eq!(missing(&german, "--na -99,99").0, 1);
    assert_eq!(missing(&german, "--na -9,9").0, 0);
}

#[test]
fn genes_in_rows_get_a_hint() {
    let file = |header: &str, label: &str| {
        let body = rows(
            4,
            |r, i, j| if j == 0 { label.replace('#', &i.to_string()) } else { fraction(r) },
        );
        format!("{header}\n{body}")
    };
    for genes in
        [file("ID_REF,x,y,z", "g#"), file(",x,y,z", "ENSG0#"), file(",GSM1,GSM2,GSM3", "g#")]
    {
        assert!(read(&genes, "").1.contains("--transpose"));
        assert!(!read(&genes, "--transpose").1.contains("--transpose"));
    }
    assert!(!read(file("patient,TP53,MYC,gene3", "p#"), "").1.contains("--transpose"));
}
