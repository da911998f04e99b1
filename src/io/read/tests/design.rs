use ndarray::array;

use super::{assert_refused, read};

const FILE: &str = "\
subject,a,drug,age,site_id,w,b
900000000000000001,1.5,none,30,7,1,2
900000000000000001,2.5,low,41,7.0,0.5,1
900000000000000002,0.5,high,52,3,2,7
900000000000000002,4.5,low,33,3,0,4
900000000000000001,3.5,none,24,7,1,9
900000000000000003,1.0,high,65,3,1,5
";

#[test]
fn covariates_groups_and_weights_leave_the_variables() {
    let flags = "--covariates drug,age --covariates site_id --groups subject --sample-weight w";
    let (data, notes) = read(FILE, flags);
    assert_eq!((data.names.join(","), notes.as_str()), ("a,b".into(), ""));
    assert!(data.describe().contains("2 variables, with 4 covariates, in 3 groups, weighted"));
    let covariates = array![
        [0., 0., 30., 0.],
        [1., 0., 41., 0.],
        [0., 1., 52., 1.],
        [1., 0., 33., 1.],
        [0., 0., 24., 0.],
        [0., 1., 65., 1.]
    ];
    assert_eq!(data.covariates.unwrap(), covariates);
    assert_eq!(data.groups.unwrap(), [0, 0, 1, 1, 0, 2]);
    assert_eq!(data.sample_weight.unwrap(), [1.0, 0.5, 2.0, 0.0, 1.0, 1.0]);
    assert_eq!(read(FILE, "--groups drug").0.groups.unwrap(), [0, 1, 2, 1, 0, 2]);
    assert_eq!(read(FILE, "--columns a:b --drop drug --groups 5").0.names, ["a", "age", "w", "b"]);
    let turned = "gene,s,t,u,v,w\nrun,2,2,1,1,2\na,1.5,3,2,7,1\nb,4,1.5,8,2,2\n";
    assert_eq!(read(turned, "--transpose --groups run").0.groups.unwrap(), [0, 0, 1, 1, 0]);
}

#[test]
fn unusable_columns_are_named() {
    let with = |old, new| FILE.replace(old, new);
    assert_refused(with("high", "NA"), "--groups drug", &["'drug'", "2 samples", "sample 3"]);
    assert_refused(with(",41,", ",-9,"), "--covariates age --na -9", &["'age'", "sample 2"]);
    assert_refused(with(",41,", ",old,"), "--covariates age", &["line 3", "'old'"]);
    assert_refused(with("none,24", "other,24"), "--covariates drug", &["4 categories"]);
    assert_refused(with("3,2,7", "3,-2,7"), "--sample-weight w", &["sample 3", "-2"]);
    assert_refused(FILE, "--sample-weight drug", &["holds text"]);
    assert_refused(FILE, "--groups a,b", &["one column"]);
    assert_refused(FILE, "--groups Drug", &["--groups", "did you mean"]);
    assert_refused("a,b,c\n1,.5,.2\n.5,1,.3\n.2,.3,1", "--covariates c", &["need samples"]);
}

#[test]
fn samples_take_an_effective_number_of_rows() {
    let (data, notes) = read(FILE, "-n 4.5");
    assert_eq!((data.is_covariance, data.n_samples), (false, Some(4.5)));
    assert!(notes.contains("not as a square matrix"));
    assert_eq!(read(FILE, "-n 6").0.n_samples, None);
    assert_refused(FILE, "-n 6.5", &["-n 6.5", "6 samples"]);
}
