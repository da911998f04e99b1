//! The claims that the search rests on, against exact refits and plain loops.

use std::ops::ControlFlow;

use super::samples;
use crate::gaussian::likelihood::{Model, Rough, converge, first_matrix, refit_nearby};
use crate::gaussian::{best_step, judge};
use crate::linalg::sparse::Inverse;
use crate::linalg::with_threads;
use crate::moments::{CorrelationMatrix, Nearest};
use crate::solvers::Given;
use crate::solvers::search::propose::{Change, proposals};
use crate::solvers::search::task::Task;
use crate::solvers::search::tuning::Effort;
use crate::solvers::search::view::{Covariance, Storage};
use crate::solvers::search::{apply, local, scan};
use crate::{Monitor, Settings};

fn streamed(n: usize, p: usize, shared: f64) -> CorrelationMatrix {
    let x = samples(n, p, shared, 11);
    let centred = &x - x.mean_axis(ndarray::Axis(0)).unwrap();
    let lengths = centred.map_axis(ndarray::Axis(0), |column| column.dot(&column).sqrt());
    let scores = faer::Mat::from_fn(n, p, |i, j| centred[(i, j)] / lengths[j]);
    CorrelationMatrix::Streamed { scores: scores.into(), shrink: 1.0 }
}

fn refitted(task: &Task, edges: Vec<(usize, usize)>) -> Model {
    let mut model = first_matrix(&task.likelihood(), edges, None).unwrap();
    assert!(converge(&task.likelihood(), &mut model, |_| Ok(ControlFlow::Continue(()))).unwrap());
    model
}

#[test]
fn a_bound_is_never_beaten_and_a_scored_gain_is_really_there() {
    let check = || {
        let (size, settings) = (18, Settings::default());
        let stored =
            CorrelationMatrix::Stored(streamed(80, size, 2.0).stored(&settings.monitor).unwrap());
        let given = Given::plain(&stored, Some(80), &settings);
        let task = Task::new(&given, given.penalty(0.03), None);
        // Without caution a promise is the bound itself.
        let task = &Task { effort: Effort { caution: 0.0, block: 6, ..task.effort }, ..task };
        // Cycles of arbitrary edges, and two variables apart from them.
        let model = refitted(task, (0..13).flat_map(|i| [(i, i + 1), (i, i + 3)]).collect());
        let (mut storage, nodes) = (Storage::default(), (0..size).collect::<Vec<_>>());
        let w = Covariance::new(task, &model, &mut storage, size);
        let mut kinds = std::collections::HashSet::new();
        for proposal in proposals(task, &model, &w, &nodes, &[], 0.0).unwrap() {
            let change @ Change { add, remove } = proposal.change;
            let kept = model.graph.edges.iter().copied().filter(|&edge| Some(edge) != remove);
            let gain_at = |changed: &Model| task.objective(&model) - task.objective(changed);
            let exact = gain_at(&refitted(task, kept.chain(add).collect()));
            assert!(exact <= proposal.promise + 1e-6, "{proposal:?} gains {exact}");
            let bridge = add.filter(|pair| remove.is_none() && pair.1 >= 16);
            let scored = bridge.map_or_else(
                || local::score(task, &model, &w, change),
                |pair| local::bridge(task, &w, pair),
            );
            if let Ok(found) = scored {
                let made =
                    apply::apply(task, &model, std::slice::from_ref(&found)).unwrap().unwrap();
                assert!(
                    found.gain <= gain_at(&made) + 1e-6 && found.gain <= exact + 1e-6,
                    "{found:?}"
                );
                kinds.insert((add.is_some(), remove.is_some(), bridge.is_some()));
            }
        }
        assert_eq!(kinds.len(), 4, "additions, removals, swaps and bridges are all tried");
    };
    with_threads(Some(1), check).unwrap();
}

/// A weak factor leaves most of `S` unread, and a strong one sends the scan to the bytes, which are
/// made then or in the first pass.
#[test]
fn screening_misses_no_partner_and_no_step_across_tiles() {
    let check = |(shared, keeps_bytes): (f64, bool)| {
        let (size, settings) = (560, Settings::default());
        let s = streamed(30, size, shared);
        let nearest = Nearest::new(&s, 32, keeps_bytes, &Monitor::default()).unwrap();
        let given = Given::plain(&s, Some(30), &settings);
        let task = &Task::new(&given, given.penalty(0.2), Some(&nearest));
        let model = refitted(task, (1..size).map(|j| (j / 2, j)).collect());
        let mut storage = Storage::default();
        let w = Covariance::new(task, &model, &mut storage, size);
        let (mut steps, mut best) = (Vec::new(), (0.0, (0, 0)));
        for i in 0..size {
            let partners: Vec<_> = nearest.partners(i).collect();
            for j in (0..size).filter(|&j| j != i) {
                let s_ij = s.entry(i, j);
                assert!(s_ij.abs() <= nearest.ceiling(i) || partners.contains(&j));
                if i < j {
                    let x = model.graph.find(i, j).map_or(0.0, |value| model.x[value]);
                    let (_, gain) = best_step(x, s_ij, 1.0, 1.0, w.entry(i, j), 0.4);
                    steps.extend((gain > 1e-7).then_some((i, j)));
                    best = if gain > best.0 { (gain, (i, j)) } else { best };
                }
            }
        }
        let scanned = scan::scan(task, &model, &w).unwrap().violations;
        let mut found: Vec<_> = scanned.iter().flat_map(|step| step.change.pairs()).collect();
        found.sort_unstable();
        assert!(steps.iter().any(|&(i, j)| i < 512 && j >= 512));
        assert_eq!(found, steps);
        let verdict = judge(&s, &model.precision(), |_, _| 0.4, &settings.monitor).unwrap();
        assert!((verdict.best_step - best.0).abs() < 1e-6);
        assert_eq!(verdict.best_pair, Some(best.1));
    };
    with_threads(Some(2), || [(0.0, false), (4.0, false), (4.0, true)].map(check)).unwrap();
}

/// From the `W` of a tree, under a factor strong enough that the first steps must be short.
#[test]
fn a_dual_refit_reaches_the_maximum_on_another_graph() {
    let check = || {
        let (size, settings) = (70, Settings::default());
        let s = streamed(40, size, 8.0);
        let given = Given::plain(&s, Some(40), &settings);
        let task = &Task::new(&given, given.penalty(0.1), None);
        let tree = refitted(task, (1..size).map(|j| (j - 1, j)).collect());
        let exact = refitted(task, (0..size - 9).flat_map(|i| [(i, i + 2), (i, i + 9)]).collect());
        let (w, mut guess) = (Inverse::new(&tree.inverse), vec![0.0; exact.x.len()]);
        guess[..size].fill(1.0);
        for gap in [3.0, 1e-8] {
            let (likelihood, rough) = (&task.likelihood(), Rough { gap, gain: gap / 1000.0 });
            let found =
                refit_nearby(likelihood, &exact.graph, guess.clone(), &|i, j| w.entry(i, j), rough)
                    .unwrap()
                    .unwrap();
            assert!(found.gap.is_some_and(|left| left <= gap));
            assert!(
                (-1e-10..=gap).contains(&(found.loss - exact.loss)),
                "{gap}: {}",
                found.loss - exact.loss
            );
        }
    };
    with_threads(Some(1), check).unwrap();
}
