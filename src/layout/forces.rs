//! Springs along the edges against a repulsion of all nodes, first on coarser versions of the graph.

use super::{Link, Point, apart, length, spiral};

/// At each level. Small graphs can afford more, and so can the coarse levels of large ones.
const STEPS: std::ops::RangeInclusive<usize> = 40..=400;
const NODE_STEPS: usize = 300_000;
/// Keeps separate components from flying apart.
const GRAVITY: f64 = 0.02;
/// A spring gives way beyond this length, for single nodes. A few edges between modules would
/// otherwise pull a large graph into one ball.
const STRETCH: f64 = 7.0;
/// A box repels as one body from this many times its width away (Barnes and Hut).
const FAR: f64 = 0.9;

/// `masses` counts the nodes that each stands for. The links come strongest first.
pub(super) fn settle(masses: &[f64], links: &[Link]) -> Vec<Point> {
    let (parents, count) = merge(masses, links);
    let is_coarsest = count < 4 || 10 * count > 9 * masses.len();
    let mut points: Vec<Point> = (0..masses.len()).map(spiral).collect();
    if !is_coarsest {
        let mut merged = vec![0.0; count];
        parents.iter().zip(masses).for_each(|(&parent, mass)| merged[parent] += mass);
        let coarse = settle(&merged, &between(&parents, links));
        for (point, &parent) in points.iter_mut().zip(&parents) {
            *point = [0, 1].map(|k| coarse[parent][k] + 0.3 * point[k] / length(*point));
        }
    }
    let n_steps = (NODE_STEPS / masses.len().max(1)).clamp(*STEPS.start(), *STEPS.end());
    let reach = masses.iter().sum::<f64>().sqrt() * (masses.len() as f64).powf(-0.25);
    for step in 0..n_steps {
        relax(
            &mut points,
            masses,
            links,
            3.0 * reach * (1.0 - step as f64 / n_steps as f64).powi(2),
        );
    }
    points
}

/// Each node joins the neighbour that pulls hardest for its mass. Returns their new numbers and count.
fn merge(masses: &[f64], links: &[Link]) -> (Vec<usize>, usize) {
    let (mut parents, mut count, mut links) = (vec![None; masses.len()], 0, links.to_vec());
    let pull = |&(i, j, weight): &Link| weight / (masses[i] * masses[j]);
    links.sort_by(|a, b| pull(b).total_cmp(&pull(a)));
    for (i, j, _) in links {
        let parent = parents[i].or(parents[j]).unwrap_or(count);
        count += usize::from(parent == count);
        [i, j].into_iter().for_each(|end| _ = parents[end].get_or_insert(parent));
    }
    let fresh = |parent: Option<usize>| {
        count += usize::from(parent.is_none());
        parent.unwrap_or(count - 1)
    };
    (parents.into_iter().map(fresh).collect(), count)
}

fn between(parents: &[usize], links: &[Link]) -> Vec<Link> {
    let mut sums = std::collections::BTreeMap::new();
    for &(i, j, weight) in links.iter().filter(|link| parents[link.0] != parents[link.1]) {
        *sums.entry((parents[i].min(parents[j]), parents[i].max(parents[j]))).or_default() +=
            weight;
    }
    sums.into_iter().map(|((i, j), weight)| (i, j, weight)).collect()
}

/// Moves each node along the force on it, by at most `longest`.
fn relax(points: &mut [Point], masses: &[f64], links: &[Link], longest: f64) {
    let (mut bodies, mut boxes): (Vec<_>, _) =
        (points.iter().copied().zip(masses.iter().copied()).collect(), Vec::new());
    split(&mut bodies, &mut boxes);
    let force = |(&point, mass): (&Point, &f64)| {
        let push = repulsion(point, &boxes);
        [0, 1].map(|k| mass * (push[k] - GRAVITY * point[k]))
    };
    let mut forces: Vec<Point> = points.iter().zip(masses).map(force).collect();
    let mut stiffness: Vec<f64> = masses.iter().map(|mass| 4.0 * GRAVITY * mass).collect();
    for &(i, j, weight) in links {
        let offset = apart(points[i], points[j]);
        let weight =
            weight / (1.0 + length(offset).powi(2) / (STRETCH * STRETCH * (masses[i] + masses[j])));
        for (end, sign) in [(i, -1.0), (j, 1.0)] {
            (0..2).for_each(|k| forces[end][k] += sign * weight * offset[k]);
            stiffness[end] += 1.2 * weight;
        }
    }
    for ((point, force), stiffness) in points.iter_mut().zip(forces).zip(stiffness) {
        let share = stiffness.recip().min(longest / length(force));
        (0..2).for_each(|k| point[k] += share * force[k]);
    }
}

/// Some nodes. The boxes within it follow it.
struct Cell {
    centre: Point,
    mass: f64,
    /// The squared distance from which it counts as one body.
    far: f64,
    end: usize,
}

fn split(bodies: &mut [(Point, f64)], boxes: &mut Vec<Cell>) {
    let (at, mass) = (boxes.len(), bodies.iter().map(|body| body.1).sum::<f64>());
    let along = |k: usize| bodies.iter().map(move |body| body.0[k]);
    let widths =
        [0, 1].map(|k| along(k).fold(f64::MIN, f64::max) - along(k).fold(f64::MAX, f64::min));
    let centre = match bodies {
        [only] => only.0,
        _ => [0, 1].map(|k| bodies.iter().map(|body| body.0[k] * body.1).sum::<f64>() / mass),
    };
    boxes.push(Cell {
        centre,
        mass,
        far: FAR * FAR * (widths[0].powi(2) + widths[1].powi(2)),
        end: 0,
    });
    if bodies.len() > 1 {
        let (k, half) = (usize::from(widths[1] > widths[0]), bodies.len() / 2);
        bodies.select_nth_unstable_by(half, |a, b| a.0[k].total_cmp(&b.0[k]));
        let (low, high) = bodies.split_at_mut(half);
        split(low, boxes);
        split(high, boxes);
    }
    boxes[at].end = boxes.len();
}

fn repulsion(point: Point, boxes: &[Cell]) -> Point {
    let (mut push, mut at) = ([0.0; 2], 0);
    while let Some(cell) = boxes.get(at) {
        let [x, y] = apart(point, cell.centre);
        at += 1;
        if x * x + y * y >= cell.far {
            let factor = cell.mass / (x * x + y * y + 1e-6);
            (push, at) = ([push[0] + factor * x, push[1] + factor * y], cell.end);
        }
    }
    push
}
