use std::sync::Arc;

use nalgebra::DMatrix;

use super::*;

fn dense(size: usize, pairs: &[(usize, usize)], values: &[f64]) -> DMatrix<f64> {
    let mut matrix = DMatrix::from_partial_diagonal(size, size, &values[..size]);
    for (&(i, j), &value) in pairs.iter().zip(&values[size..]) {
        matrix[(i, j)] = value;
        matrix[(j, i)] = value;
    }
    matrix
}

/// From no edges to nearly all, so that the core is empty, sparse, dense and everything.
#[test]
fn agrees_with_dense_algebra() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (size, degree) in
        [(1, 0.0), (30, 0.0), (60, 1.5), (300, 4.0), (270, 16.0), (70, 12.0), (20, 18.0)]
    {
        let all = (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j)));
        let pairs: Vec<_> = all.filter(|_| rng.f64() * size as f64 <= degree).collect();
        let mut values = vec![0.1; size];
        for &(i, j) in &pairs {
            values.push(2.0 * rng.f64() - 1.0);
            values[i] += values[values.len() - 1].abs();
            values[j] += values[values.len() - 1].abs();
        }
        let x = dense(size, &pairs, &values).cholesky().unwrap();
        let w = x.inverse();
        let on_pattern = |m: &DMatrix<f64>| -> Vec<f64> {
            (0..size).map(|i| (i, i)).chain(pairs.iter().copied()).map(|at| m[at]).collect()
        };
        let close = |a: &[f64], b: &[f64]| {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-10)
        };

        let factor =
            Factor::new(&Arc::new(Elimination::new(size, &pairs).unwrap()), &values).unwrap();
        assert!((factor.log_det() - x.ln_determinant()).abs() < 1e-10);
        let selected = SelectedInverse::new(factor);
        assert!(close(&selected.values().collect::<Vec<_>>(), &on_pattern(&w)));

        let inverse = Inverse::new(&selected);
        let mut filled = vec![f64::NAN; size * size];
        inverse.fill(&mut filled);
        assert!(close(&filled, w.as_slice()));
        assert!(close(
            DMatrix::from_fn(size, size, |i, j| inverse.entry(i, j)).as_slice(),
            w.as_slice()
        ));

        filled.chunks_mut(size).enumerate().for_each(|(j, column)| {
            column.fill(f64::NAN);
            inverse.column(j, column)
        });
        assert!(close(&filled, w.as_slice()));

        let walk = super::Walk::new(&inverse);
        let (mut panel, rows) = (RowPanel::new(&walk), size / 2..size.min(size / 2 + 2));
        for floor in [0.0, 0.02] {
            let mut columns = vec![None; size];
            panel.for_each_column(rows.clone(), floor, |j, column| columns[j] = Some(*column));
            for (j, (at, i)) in
                (0..size).flat_map(|j| rows.clone().enumerate().map(move |row| (j, row)))
            {
                let is_right = |column: [f64; 64]| (column[at] - w[(i, j)]).abs() < 1e-10;
                assert!(columns[j].map_or(w[(i, j)].abs() < floor, is_right));
            }
            assert!(size != 300 || floor == 0.0 || columns.contains(&None));
        }

        let direction: Vec<f64> = values.iter().map(|_| rng.f64() - 0.5).collect();
        let expected = &w * dense(size, &pairs, &direction) * &w;
        let whole = Partial::new(&selected.elimination, |i, j| expected[(i, j)]);
        for (is_single, error) in [(false, 1e-10), (true, 1e-6)] {
            let (mut product, mut found) =
                (Product::new(&selected, is_single), Partial::like(&selected));
            let mut image = vec![0.0; values.len()];
            product.apply(&selected, &direction, &mut image);
            product.whole(&selected, &direction, &mut found);
            let both = image
                .iter()
                .zip(on_pattern(&expected))
                .chain(found.slots.iter().zip(whole.slots.clone()));
            assert!(both.into_iter().all(|(a, b)| (a - b).abs() < error));
            assert!((&found.core - &whole.core).norm_max() < error);
        }

        // The entries of `W` on the filled pattern are enough to find all the others.
        let completed = Partial::new(&selected.elimination, |i, j| w[(i, j)]).complete().unwrap();
        Inverse::new(&completed).fill(&mut filled);
        assert!(close(&filled, w.as_slice()));
        let log_det =
            Line::new(&completed).log_det(&completed, &Default::default()).unwrap().unwrap();
        assert!((log_det + x.ln_determinant()).abs() < 1e-9);

        if let Some(rows) = selected.leading::<8>().filter(|_| size < 100) {
            let u = DMatrix::from_fn(size, 8, |i, k| rows[i][k]);
            let rest = (&w - &u * u.transpose()).symmetric_eigenvalues();
            assert!(
                rest.min() > -1e-6 && rest.sum() < w.trace() * (1.0 - 7.0 / size as f64).max(1e-6)
            );
        }
    }
}

#[test]
fn names_a_failing_pivot() {
    let elimination = Arc::new(Elimination::new(3, &[(1, 2)]).unwrap());
    assert_eq!(Factor::new(&elimination, &[1.0, 1.0, 1.0, 1.5]).unwrap_err(), 2);
}

#[test]
fn a_chain_has_a_shallow_elimination_tree() {
    let pairs: Vec<_> = (0..4095).map(|i| (i, i + 1)).collect();
    let elimination = Elimination::new(4096, &pairs).unwrap();
    let parent = |&k: &usize| elimination.later_slots(k).next().map(|slot| elimination.rows[slot]);
    let depth = (0..4096).map(|k| std::iter::successors(Some(k), parent).count()).max();
    assert!(depth <= Some(14), "{depth:?}");
}
