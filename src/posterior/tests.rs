use nalgebra::{DMatrix, DVector};

use super::inverse::Inverse;
use super::prior::{BLOCK, Parabola, Prior, Slab};
use super::regression::Regression;
use crate::SparseSymmetric;
use crate::linalg::with_threads;

#[test]
fn both_ways_of_weighing_a_pair_equal_an_integral() {
    let slab = Slab::new(400.0);
    let odds: Vec<f64> = (0..slab.0.len()).map(|k| 0.01 * (k + 1) as f64).collect();
    let mut prior = Prior::new(&slab, odds.clone());
    for linear in [-150.0, -45.0, 0.0, 12.0, 70.0] {
        let (precision, step) = (380.0, 1e-3);
        let density = |x: f64| {
            let parts = slab.0.iter().zip(&odds).map(|(own, odds)| {
                let height = (own.precision / std::f64::consts::TAU).sqrt();
                odds * height * (-own.precision * (x - own.mean).powi(2) / 2.0).exp()
            });
            parts.sum::<f64>() * (linear * x - precision * x * x / 2.0).exp() * step
        };
        let grid = (-2000..2000).map(|k| f64::from(k) * step);
        let (mass, moment) =
            grid.fold((0.0, 0.0), |(a, b), x| (a + density(x), b + x * density(x)));
        let exact = prior.weigh(Parabola { linear, precision }, 0.0);
        let quick = prior.glance(&[linear; BLOCK], &[precision; BLOCK], &[1.0; BLOCK]);
        for (k, expected) in [mass, moment].map(|x| x / (1.0 + mass)).into_iter().enumerate() {
            assert!((exact[k] - expected).abs() < 1e-9, "{linear}");
            assert!((f64::from(quick[k][BLOCK - 1]) - expected).abs() < 1e-5, "{linear}");
        }
    }
}

#[test]
fn the_regression_after_any_steps_equals_one_solved_afresh() {
    let (mut rng, slab, scale) = (fastrand::Rng::with_seed(1), Slab::new(100.0), 30.0);
    let root = DMatrix::from_fn(7, 9, |_, _| rng.f64() - 0.3);
    let (a, scatter) = (&root * root.transpose(), DVector::from_fn(7, |_, _| 20.0 * rng.f64()));
    let mut regression = Regression::default();
    regression.reset(scatter.as_slice(), scale, a.diagonal().as_slice());
    for (node, index) in [(4, 0), (1, 3), (5, 2)] {
        regression.add(node, (index, slab.0[index]), 0, |out| {
            out.copy_from_slice(a.column(node).as_slice())
        });
    }
    regression.change(0, slab.0[0], None, 0);
    regression.change(regression.place_of(1).unwrap(), slab.0[3], Some((4, slab.0[4])), 0);

    let given = |node: usize, members: &[(usize, usize)]| {
        let (count, own) = (members.len(), |k: usize| slab.0[members[k].1]);
        let entry = |k: usize, l: usize| {
            scale * a[(members[k].0, members[l].0)] + f64::from(k == l) * own(k).precision
        };
        let cross = DVector::from_fn(count, |k, _| scale * a[(members[k].0, node)]);
        let weights = DMatrix::from_fn(count, count, entry).try_inverse().unwrap() * &cross;
        let linear = DVector::from_fn(count, |k, _| own(k).pull() - scatter[members[k].0]);
        [-scatter[node] - weights.dot(&linear), scale * a[(node, node)] - weights.dot(&cross)]
    };
    for (found, [linear, precision]) in [
        (regression.outsider(4), given(4, &[(1, 4), (5, 2)])),
        (regression.outsider(6), given(6, &[(1, 4), (5, 2)])),
        (regression.insider(regression.place_of(5).unwrap(), slab.0[2]), given(5, &[(1, 4)])),
    ] {
        assert!((found.linear - linear).abs() < 1e-9 && (found.precision - precision).abs() < 1e-9);
    }
}

#[test]
fn the_inverse_follows_its_updates_whether_dense_or_sparse() {
    for (p, stays) in [(20, true), (600, false)] {
        let chain = SparseSymmetric::new(vec![1.0; p], (1..p).map(|j| (j - 1, j, 0.4)).collect());
        let work = || {
            let (mut inverse, mut column) = (Inverse::new(&chain).unwrap(), vec![0.0; p]);
            let expected = chain.inverse().unwrap();
            (0..48).for_each(|_| inverse.add(0.125, &vec![1.0; p]));
            assert_eq!(inverse.make_room(), stays);
            inverse.column(7, &mut column);
            assert!((0..p).all(|i| (column[i] - expected[(i, 7)] - 6.0).abs() < 1e-12));
            assert!((inverse.diagonal()[7] - column[7]).abs() < 1e-12);
        };
        with_threads(Some(1), work).unwrap();
    }
}
