use ndarray::{Array2, array};

use super::{assert_refused, read};
use crate::io::{Notes, read_pairs, read_precision};

fn correlations() -> Array2<f64> {
    array![[1.0, 0.5, -0.25], [0.5, 1.0, 0.125], [-0.25, 0.125, 1.0]]
}

#[test]
fn every_layout_of_a_correlation_matrix_gives_the_same() {
    let named = [
        "a,b,c\n1,.5,-.25\n.5,1,.125\n-.25,.125,1",
        "\"\",\"a\",\"b\",\"c\"\n\"a\",1,.5,-.25\n\"b\",.5,1,.125\n\"c\",-.25,.125,1",
        "a b c\na 1 .5 -.25\nb .5 1 .125\nc -.25 .125 1",
        "a,1,.5,-.25\nb,.5,1,.125\nc,-.25,.125,1",
        ",a,b,c\nc,-.25,.125,1\na,1,.5,-.25\nb,.5,1,.125",
        "a,b,c,\n-.25,.125,1,c\n.5,1,.125,b\n1,.5,-.25,a",
        "a,b,c\n,.5,-.25\n.5,,.125\n-.25,.125,",
        "a,b,c\n1,0,0\n.5,1,0\n-.25,.125,1",
        "a,b,c\n1,NA,NA\n.5,1,NA\n-.25,.125,1",
        "a;b;c\n1\n0,5;1\n-0,25;0,125;1",
        ",a,b,c\na,1,.5,-.25\nb,,1,.125\nc,,,1",
        ",a,b,c\na,,.5,-.25\nb,,,.125\nc,,,",
        ",a,b,c\na,-,,\nb,.5,-,\nc,-.25,.125,-",
        ",a,b,c\nb,.5\nc,-.25,.125",
        "Variable,1,2,3\na,1\nb,.5,1\nc,-.25,.125,1",
        "a b c\n.5\n-.25 .125",
        "50\na b c\n1\n.5 1\n-.25 .125 1",
    ];
    let unnamed = [
        "1 .5 -.25\n.5 1 .125\n-.25 .125 1",
        "1 .5 -.25\n1 .125\n1",
        "%%MatrixMarket matrix array real symmetric\n3 3\n1\n.5\n-.25\n1\n.125\n1",
        "%%MatrixMarket matrix coordinate real symmetric\n%\n3 3 6\n1 1 1\n2 2 1\n3 3 1\n2 1 .5\n1 3 -.25\n3 2 .125",
    ];
    for (files, names) in [(&named[..], ["a", "b", "c"]), (&unnamed[..], ["V1", "V2", "V3"])] {
        for file in files {
            let (data, _) = read(file, "");
            assert_eq!((data.is_covariance, &data.values), (true, &correlations()), "{file}");
            assert_eq!(data.names, names, "{file}");
            assert_eq!(data.n_samples, file.starts_with("50").then_some(50.0));
        }
    }
    assert_eq!(read(named[1], "--drop b").0.values, array![[1.0, -0.25], [-0.25, 1.0]]);
}

#[test]
fn a_triangles_diagonal_is_inferred_or_asked_for() {
    let size = |file, flags| read(file, flags).0.values.nrows();
    assert_eq!(size("4\n1 9\n2 3 16", ""), 3);
    assert_eq!(size("4e-4\n1e-4 9e-4\n2e-4 3e-4 16e-4", ""), 3);
    assert_eq!(size(".3\n.6 .2\n.1 .4 .3", ""), 4);
    assert_refused("1\n.5 1\n.2 .3 1\n.1 .2** .3 1", "", &["triangle", "line 4"]);
    assert!(read("a b\n4\n1 9\n2 3 16", "").1.contains("cannot name"));
    assert!(!read("a,b,c\n1,,\n2,5,\n4,1,3\n3,3,7\n9,2,2", "").0.is_covariance);
    let unclear = ".5\n.1 .6\n.2 .1 .4";
    assert_refused(unclear, "", &["--diagonal"]);
    assert_eq!((size(unclear, "--diagonal present"), size(unclear, "--diagonal absent")), (3, 4));
}

#[test]
fn square_samples_and_mistyped_matrices_are_told_apart() {
    for samples in [
        "4,1,7\n2,9,3\n8,6,5",
        "100000004,100000001,100000007\n100000002,100000009,100000003\n100000008,100000006,100000005",
    ] {
        let (data, notes) = read(samples, "");
        assert!(!data.is_covariance && notes.contains("--input"), "{samples}");
    }
    assert!(read("4,1,2\n1,9,3\n2,3.5,16", "").0.is_covariance);
    assert!(read("2,.51,1\n.50,3,.21\n1.01,.2,4", "").0.is_covariance);
    for file in ["1,.5,.2\n.5,1,.3\n.2,.3,1\n7,8,9", "7,1,.5,.2\n8,.5,1,.3\n9,.2,.3,1"] {
        assert_refused(file, "", &["not square", "--input data"]);
    }
    assert!(read("4,1\n2,9", "-n 30").0.is_covariance);
    assert!(!read("4,1\n1,9", "--input data").0.is_covariance);
    assert_eq!(read(",a,b\nb,1,9\na,4,1", "").0.values, array![[4.0, 1.0], [1.0, 9.0]]);
}

#[test]
fn impossible_sizes_are_refused_without_allocating() {
    let banner = "%%MatrixMarket matrix";
    assert_refused(
        format!("{banner} array real general\n4000000000 4000000000\n1"),
        "",
        &["claims"],
    );
    assert_refused(
        format!("{banner} coordinate real general\n3 3 99999999999999\n1 1 1"),
        "",
        &["claims"],
    );
    assert_refused(
        format!("{banner} coordinate real general\n900000000 900000000 1\n1 1 1"),
        "",
        &["memory"],
    );
    assert_refused(format!("{banner} coordinate real general\n2 2 1\n3 1 1"), "", &["line 3"]);
    assert_refused(
        format!("{banner} coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1"),
        "",
        &["twice"],
    );
    assert_refused(
        format!("{banner} coordinate complex general\n1 1 0"),
        "",
        &["complex", "mmwrite"],
    );
    assert_refused(
        format!("{banner} coordinate real general\n9000000 2 1\n1 1 1"),
        "",
        &["claims"],
    );
    for shape in ["(99999999999, 99999999999)", "(0, 99999999999999999)", "(3000000, 3000)"] {
        let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}");
        let file = [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes()].concat();
        assert_refused(file, "", &[" x "]);
    }
}

#[test]
fn a_precision_matrix_is_matched_by_name_and_stays_sparse() {
    let (data, _) = read("a,b,c\n1,2,4\n3,1,2\n5,5,1\n2,2,9", "");
    let precision = |file: &str| {
        crate::linalg::with_threads(None, || {
            read_precision(file.as_bytes(), &data, &mut Notes::new())
        })
        .unwrap()
    };
    let shuffled = precision(",c,a,b\nc,3,.5,0\na,.5,1,0\nb,0,0,2").unwrap();
    assert_eq!((shuffled.diagonal(), shuffled.upper()), (&[1.0, 2.0, 3.0][..], &[(0, 2, 0.5)][..]));
    assert_eq!(precision(",C,A,B\nC,3,.5,0\nA,.5,1,0\nB,0,0,2").unwrap(), shuffled);
    assert!(precision("a,b,z\n1,0,0\n0,1,0\n0,0,1").unwrap_err().0.contains("'z'"));
    // Dense, this would take 320 GB.
    let diagonal: String = (1..=200_000).map(|k| format!("{k} {k} 1\n")).collect();
    let banner = "%%MatrixMarket matrix coordinate real";
    let large =
        precision(&format!("{banner} symmetric\n200000 200000 200001\n{diagonal}9 2 .5")).unwrap();
    assert_eq!(large.upper(), [(1, 8, 0.5)]);
    let lopsided = precision(&format!("{banner} general\n2 2 3\n1 1 1\n2 2 1\n1 2 .5"));
    assert!(lopsided.unwrap_err().0.contains("not symmetric"));
}

#[test]
fn edge_lists_are_read_by_name() {
    let names = ["a", "b, c", "=d", "#e"].map(String::from);
    let pairs = |file: &str| read_pairs(file.as_bytes(), None, &names, &mut Notes::new());
    for file in [
        "a,\"b, c\"\n#e,=d",
        "source,target,weight\n\"b, c\",a,0.5\n\"'=d\",#e,0.1\n",
        "\u{feff}# known\r\na\tb, c\r\n\r\n=d\t#e",
        "from;to\na;b, c\n=d;#e",
        "sep=;\nKnown edges;\n\nfrom;to\na;b, c\n=d;#e",
        "a \"b, c\"\n=d  #e",
    ] {
        assert_eq!(pairs(file).unwrap(), [(0, 1), (2, 3)], "{file}");
    }
    assert_eq!(pairs("").unwrap(), []);
    for (file, phrase) in
        [("a,=d\nA,=d", "line 2"), ("a,z", "'z'"), ("a,a", "different"), ("a", "two names")]
    {
        assert!(pairs(file).unwrap_err().0.contains(phrase), "{file}");
    }
}

#[test]
fn graphs_are_read_or_refused() {
    let names = ["a", "b", "target"].map(String::from);
    let pairs = |file: &str| read_pairs(file.as_bytes(), None, &names, &mut Notes::new());
    for file in [
        "Source,Target\na,b\nb,target",
        "Strength,Target,Source\n.5,a,b\n.1,b,target",
        "strict graph G {\n // a -- target\n a -- b -- \"target\" [label=\"a -- target\"] }",
        "<graphml><graph><edge source='b' target='a'/><edge target='b' source='target'/></graph></graphml>",
    ] {
        assert_eq!(pairs(file).unwrap(), [(0, 1), (1, 2)], "{file}");
        for end in 0..file.len() - 1 {
            let cut = pairs(&file[..end]);
            assert!(file.starts_with('S') || end < 30 || cut.is_err(), "{}", &file[..end]);
        }
    }
    assert!(pairs("graph { a -- { b target } }").unwrap_err().0.contains("a -- b"));
    assert!(pairs("{\"edges\": [],}").unwrap_err().0.contains("JSON"));
    assert!(pairs("graph { a -- z }").unwrap_err().0.contains("'z'"));
}
