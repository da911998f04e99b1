//! From where the forces leave the nodes to a picture that fills its frame, with no node on another.

use super::{Link, Point, apart, length};

const STEPS: usize = 60;
/// The least distance between nodes, times the root of their number: where they hold names, and else.
const GAPS: [f64; 2] = [1.35, 0.75];
/// Between a node and an edge, as a share of that.
const CLEARANCE: f64 = 0.5;
/// The share of a shortfall that one step makes up.
const PUSH: f64 = 0.3;

pub(super) fn spread(points: &mut [Point], links: &[Link], is_small: bool) {
    fill_disc(points);
    let gap = GAPS[usize::from(!is_small)] / (points.len() as f64).sqrt();
    let mut order: Vec<usize> = (0..points.len()).collect();
    for step in 0..STEPS {
        if is_small && 4 * step < 3 * STEPS {
            clear_edges(points, links, CLEARANCE * gap);
        }
        order.sort_by(|&a, &b| points[a][0].total_cmp(&points[b][0]));
        for (at, &i) in order.iter().enumerate() {
            for &j in &order[at + 1..] {
                let offset = apart(points[j], points[i]);
                if offset[0] > gap {
                    break;
                } else if offset[1].abs() < gap {
                    push(&mut points[j], offset, gap, 1.0);
                    push(&mut points[i], offset, gap, -1.0);
                }
            }
        }
    }
}

/// Moves the distances from the centre half way to even ones, so that stragglers do not shrink the rest.
fn fill_disc(points: &mut [Point]) {
    let count = points.len() as f64;
    let centre = [0, 1].map(|k| points.iter().map(|point| point[k]).sum::<f64>() / count);
    points.iter_mut().for_each(|point| *point = apart(*point, centre));
    let mut order: Vec<(f64, &mut Point)> =
        points.iter_mut().map(|point| (length(*point), point)).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let most = order.get(order.len() * 19 / 20).map_or(1.0, |own| own.0);
    for (rank, (radius, point)) in order.into_iter().enumerate() {
        let wanted = ((rank as f64 + 0.5) / count).sqrt().midpoint((radius / most).min(1.0));
        *point = point.map(|x| x * wanted / radius);
    }
}

/// A strong edge that runs under a node would seem to end there.
fn clear_edges(points: &mut [Point], links: &[Link], gap: f64) {
    for &(i, j, weight) in links {
        let (start, along) = (points[i], apart(points[j], points[i]));
        for point in &mut *points {
            let offset = apart(*point, start);
            let share = (offset[0] * along[0] + offset[1] * along[1]) / length(along).powi(2);
            if (0.05..0.95).contains(&share) {
                push(point, apart(offset, along.map(|x| share * x)), gap, weight.min(1.0));
            }
        }
    }
}

fn push(point: &mut Point, offset: Point, gap: f64, factor: f64) {
    let shortfall = factor * PUSH * (gap / length(offset) - 1.0).max(0.0);
    (0..2).for_each(|k| point[k] += shortfall * offset[k]);
}
