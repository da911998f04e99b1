use ndarray::{Array2, array};

use super::{assert_refused, read};

const ROWS: &str = "1.5,-2,1300.25\n0.25,4,2100\n3,-6.125,900.5\n7,8,1e3\n";

fn clean() -> String {
    format!("a,b,c\n{ROWS}")
}

fn values() -> Array2<f64> {
    array![[1.5, -2.0, 1300.25], [0.25, 4.0, 2100.0], [3.0, -6.125, 900.5], [7.0, 8.0, 1000.0]]
}

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(k, line)| change(k, line) + "\n").collect()
}

/// With a first column that has this name and these cells.
fn labelled(name: &str, label: impl Fn(usize) -> String) -> String {
    each_line(&clean(), |k, line| {
        format!("{}{line}", if k == 0 { name.into() } else { label(k) + "," })
    })
}

#[track_caller]
fn assert_clean(file: impl AsRef<[u8]>, flags: &str) -> String {
    let (data, notes) = read(&file, flags);
    let shown = String::from_utf8_lossy(file.as_ref());
    assert_eq!((data.values, data.is_covariance), (values(), false), "{shown}");
    assert_eq!(data.names, ["a", "b", "c"], "{shown}");
    notes
}

#[test]
fn separators_quotes_and_line_ends_change_nothing() {
    for separator in [",", ", ", "\t", ";", " ; ", "|", " ", "   ", "\u{a0}"] {
        for line_end in ["\n", "\r\n", "\r", "\n\n", "\n  \n"] {
            for (quote, trailing) in [("", ""), ("\"", ""), ("", separator)] {
                let row = |line: &str| {
                    let cells: Vec<_> =
                        line.split(',').map(|c| format!("{quote}{c}{quote}")).collect();
                    cells.join(separator) + trailing
                };
                let text = clean().lines().map(row).collect::<Vec<_>>().join(line_end);
                assert_eq!(assert_clean(&text, ""), "");
                if !separator.contains(',') {
                    assert_eq!(assert_clean(text.replace('.', ","), ""), "");
                }
            }
        }
    }
}

#[test]
fn encodings_change_nothing() {
    let text = clean().replace('a', "é");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    let marked = format!("\u{feff}{text}");
    let files: [Vec<u8>; 5] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        latin.clone(),
    ];
    for file in files {
        let (data, _) = read(file, "");
        assert_eq!((data.values, data.names[0].as_str()), (values(), "é"));
    }
    assert!(read(&latin, "").1.contains("--encoding"));
    assert_eq!(read(&latin, "--encoding windows-1251").0.names[0], "й");
    assert_refused(&latin, "--encoding klingon", &["klingon"]);
}

#[test]
fn what_surrounds_the_table_is_left_out_with_a_note() {
    let clean = clean();
    let cases = [
        (format!("Results of 2020\n\n{clean}"), "Results of 2020"),
        (format!("Exported by,Ann,\nRows,4,\n,,\n{clean}"), "Exported by"),
        (format!("group,group,other\n{clean}"), "group"),
        (format!("a,b,c\nmg,mg,cm\n{ROWS}"), "mg,mg,cm"),
        (format!("{clean}Source: a survey\n"), "Source"),
        (format!("# a,b,c\n{ROWS}"), "comment"),
        (clean.replace("3,-6", "#9,9,9\n3,-6"), "1 comment line"),
        (labelled(",", |k| (k - 1).to_string()), "row names"),
        (labelled("Unnamed: 0,", |k| (7 * k).to_string()), "row names"),
        (labelled("", |k| format!("\"{k}\"")), "row names"),
        (labelled("", |k| format!("r{k}")).replace(',', " "), "text"),
        (labelled("subjectId,", |k| (90 - k).to_string()), "'subjectId' (IDs)"),
        (labelled("date,", |k| (45_000 + k).to_string()), "'date' (dates)"),
        (labelled("day,", |k| format!("{k} Jan 2024")), "'day' (text)"),
        (labelled("day,", |k| format!("0{k}.01.2024")), "'day' (text)"),
        (labelled("dose,", |k| if k == 2 { "7" } else { "<5" }.into()), "such as '<5'"),
        (labelled("none,", |_| String::new()), "'none' (no values)"),
        (labelled("who,", |k| format!("p{k}")) + "Total,11.75,3.875,5300.75\n", "Total"),
        (labelled("who,", |_| format!("\"{}\"", "1,2,3\n".repeat(40))), "several lines"),
    ];
    for (file, phrase) in cases {
        let notes = assert_clean(&file, "");
        assert!(notes.contains(phrase), "{file}: {notes}");
    }
    for file in
        [format!("# remark\n{clean}"), format!("```\n{clean}```"), format!("sep=,\n{clean},,\n")]
    {
        assert_clean(file, "");
    }
    assert_clean(format!("1,2,3\n{clean}"), "--skip 1");
    assert_clean(labelled("who,", |k| format!("#{k}")), "--no-comments");
}

#[test]
fn numbers_are_read_in_every_common_spelling() {
    let spellings = ["−2", "(2)", "2-", "-２", "-$2", "-200%", "-0.2D+01", "-2.", " -2\u{a0}"];
    for spelling in spellings {
        assert_clean(clean().replace("-2", spelling), "");
    }
    assert_clean(clean().replace("1300.25", "\"1,300.25\"").replace("2100", "\"2,100\""), "");
    let german = clean().replace(',', ";").replace('.', ",");
    assert_clean(german.replace("1300", "1.300").replace("2100", "2.100"), "");
    assert_clean(german.replace("1300", "1\u{a0}300").replace("2100", "2 100"), "");
}

#[test]
fn missing_values_are_read_in_every_common_spelling() {
    for (spelling, flags) in [
        ("", ""),
        ("NA", ""),
        ("NaN", ""),
        ("#N/A", ""),
        (".", ""),
        ("-99.0", "--na -99"),
        ("x", "--na x"),
    ] {
        let (data, _) = read(clean().replace("\n0.25", &format!("\n{spelling}")), flags);
        assert!(data.values[(1, 0)].is_nan(), "{spelling}");
        assert_eq!(data.values.iter().filter(|x| x.is_nan()).count(), 1);
    }
}

#[test]
fn a_first_row_of_numbers_is_names_only_when_that_is_clear() {
    assert_eq!(read(ROWS, "").0.values, values());
    assert_eq!(read(ROWS, "").0.names, ["V1", "V2", "V3"]);
    let fractions = "0.5,1.5,2.25\n0.1,3.5,1.25\n0.7,2.5,9.5\n0.2,1.1,3.3\n";
    assert_eq!(read(format!("0,1,2\n{fractions}"), "").0.names, ["0", "1", "2"]);
    assert_eq!(read(format!("\"7\",\"3\",\"5\"\n{ROWS}"), "").0.names, ["7", "3", "5"]);
    for header in ["2019,2020,2021", "7157,672,1956"] {
        let file = format!("{header}\n{fractions}");
        assert_refused(&file, "", &["line 1", "--header", "--no-header"]);
        assert_eq!(read(&file, "--header").0.values.nrows(), 4);
        assert_eq!(read(&file, "--no-header").0.values.nrows(), 5);
    }
    assert_eq!(read(format!("NA,Na,inf\n{ROWS}"), "").0.names, ["NA", "Na", "inf"]);
    assert_eq!(read(format!("a,a,a.1\n{ROWS}"), "").0.names, ["a", "a.2", "a.1"]);
}

#[test]
fn faults_and_ambiguities_are_named() {
    let clean = clean();
    assert_refused(
        clean.replace(",4,", ",four,"),
        "",
        &["line 3, column 2", "'b'", "four", "--na"],
    );
    assert_refused(clean.replace(",4,", ",inf,"), "", &["line 3, column 2", "infinite"]);
    assert_refused(ROWS.replace("-2", "x"), "", &["line 1, column 2", "--header"]);
    assert_refused(clean.replace(",4,", ",").replace('\n', "\r\n"), "", &["line 3", "2 cells"]);
    assert_refused(clean.replace(",4,", ",4,4,"), "", &["line 3", "4 cells"]);
    assert_refused(format!("a,b\n{ROWS}"), "", &["2 names", "3 cells"]);
    assert_refused("a,b\n1,5,2,5\n3,5,4,5\n7,5,1,5\n", "", &["2 names", "4 cells"]);
    assert_refused("a;b\n1.5;2,5\n3;4\n5;6\n", "", &["'1.5'", "'2,5'", "--decimal"]);
    let thousands = "a;b\n1,200;2\n3;4\n5;7\n";
    assert_refused(thousands, "", &["'1,200'", "line 2", "--decimal"]);
    assert_refused(thousands.replace(',', "."), "", &["'1.200'", "--decimal"]);
    assert_eq!(read(thousands, "--decimal point").0.values[(0, 0)], 1200.0);
    assert_eq!(read(thousands, "--decimal comma").0.values[(0, 0)], 1.2);
    assert_refused("", "", &["empty"]);
    assert_refused("a,b,c\n", "", &["no rows"]);
    assert_refused(&clean, "-n 100", &["-n 100", "4 samples"]);
    assert_refused(&clean, "--input covariance", &["not square"]);
}

#[test]
fn columns_can_be_picked_dropped_kept_and_transposed() {
    let file = labelled("id,", |k| (k * k).to_string()).replace(",4,2100", ",four,2100");
    for (flags, names) in [
        ("--drop b", vec!["a", "c"]),
        ("--columns c,a", vec!["c", "a"]),
        ("--columns 1-2", vec!["id", "a"]),
        ("--columns a:c --drop 3", vec!["a", "c"]),
        ("--keep id --drop b", vec!["id", "a", "c"]),
    ] {
        assert_eq!(read(&file, flags).0.names, names);
    }
    assert_eq!(read(&file, "--columns c").0.values.column(0), values().column(2));
    assert_refused(&file, "--drop B", &["--drop", "did you mean 'b'"]);
    let genes = "gene,about,s1,s2,s3,s4,length\na,x,1.5,0.25,3,7,9\nb,y,-2,4,-6.125,8,9\n\
                 d,z,1,1,2,2,9\nc,z,1300.25,2100,900.5,1e3,9\n";
    assert_clean(genes, "--transpose --drop length,d");
}

#[test]
fn counters_and_unlabelled_totals_are_left_out() {
    let rows: String = (1..=12).map(|k| format!("{k},{}.5,{}\n", k % 3, k % 5)).collect();
    let (data, notes) = read(format!("t,a,b\n{rows}"), "");
    assert_eq!(data.names, ["a", "b"]);
    assert!(notes.contains("--keep"));
    let totals = format!("t,a,b\n{rows},18,23\n").replace("t,", "id,");
    assert_eq!(read(&totals, "").0.values, data.values);
    assert_eq!(read(&totals, "--input data").0.values.nrows(), 13);
}

/// A space after a cell keeps it from being scanned, so it is cut out and classified instead.
#[test]
fn scanned_cells_read_as_others_do() {
    let mut rng = fastrand::Rng::with_seed(0);
    let cells = ["1.5", "-2", "0.125", "1e3", "4.25E-02", "1.234", "NA", "", " 3", "-99", "\"8\""];
    for (separator, line_end, mark) in [(",", "\n", "."), ("\t", "\r\n", "."), (";", "\r", ",")] {
        let mut row = || [(); 3].map(|()| cells[rng.usize(..cells.len())]);
        let rows: Vec<_> = (0..300).map(|_| row().join("|").replace('.', mark)).collect();
        let text = format!("a|b|c\n{}\n", rows.join("\n"));
        let [scanned, cut] = ["", " "].map(|space| {
            let text = text.replace('|', &[space, separator].concat());
            format!("{:?}", read(text.replace('\n', &[space, line_end].concat()), "--na=-99"))
        });
        assert_eq!(scanned, cut);
    }
}

#[test]
fn one_sure_decimal_mark_settles_a_file_of_unsure_ones() {
    let rows =
        |count: usize| "1,234;-22,500;3,125;7,000;8,111;9,222;1,333;4,444;5,555\n".repeat(count);
    let file = |number: &str| rows(9) + &rows(1).replace("3,125", number) + &rows(9);
    assert_refused(file("3,126"), "--no-header", &["--decimal"]);
    assert_eq!(read(file("0,125"), "--no-header").0.values[(9, 2)], 0.125);
    assert_eq!(read(file("0.5"), "--no-header").0.values[(9, 1)], -22_500.0);
}
