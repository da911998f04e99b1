//! Where a graph's nodes go, in the plots and on the page alike.

mod forces;
mod spacing;

pub(crate) type Point = [f64; 2];
/// Two nodes and a weight.
pub(crate) type Link = (usize, usize, f64);

/// Up to this many nodes, each has a name and room of its own.
const SMALL: usize = 60;

/// The linked nodes in about the unit disc, and the isolated ones in rows below it. The weights are
/// partial correlations.
pub(crate) fn arrange(size: usize, edges: &[Link]) -> Vec<Point> {
    let mut links: Vec<Link> = edges.iter().map(|&(i, j, partial)| (i, j, partial.abs())).collect();
    links.retain(|link| link.2 > 0.0);
    links.sort_by(|a, b| b.2.total_cmp(&a.2));
    // Squaring lets the strong edges gather their groups, against the many weak ones between groups.
    let strong = links.get(links.len() / 10).map_or(1.0, |link| link.2);
    let (mut places, mut count) = (vec![None; size], 0);
    for (i, j, weight) in &mut links {
        *weight = (*weight / strong).min(2.0).powi(2);
        for end in [i, j] {
            *end = *places[*end].get_or_insert(count);
            count = count.max(*end + 1);
        }
    }
    let mut linked = forces::settle(&vec![1.0; count], &links);
    spacing::spread(&mut linked, &links, size <= SMALL);

    let per_row = if size <= SMALL { 7 } else { 2 * size.isqrt() };
    let (width, gap) = (per_row.min(size - count) as f64 - 1.0, 2.0 / (per_row - 1) as f64);
    let top = linked.iter().map(|point| point[1]).fold(0.0, f64::min) - gap.max(0.1);
    let mut isolated = (0..)
        .map(|k| [((k % per_row) as f64 - width / 2.0) * gap, top - (k / per_row) as f64 * gap]);
    places
        .into_iter()
        .filter_map(|place| place.map(|at| linked[at]).or_else(|| isolated.next()))
        .collect()
}

/// Evenly spread points, each a unit from the next.
fn spiral(index: usize) -> Point {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    let (sine, cosine) = (index as f64 * GOLDEN_ANGLE).sin_cos();
    [cosine, sine].map(|x| x * (index as f64 + 0.5).sqrt())
}

fn apart(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// Never zero.
fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt() + 1e-12
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rings_joined_by_weak_edges_lie_apart_at_any_size() {
        for (n_rings, each) in [(5, 5), (12, 50)] {
            let size = n_rings * each;
            let next = |i: usize, step: usize| (i, i / each * each + (i + step) % each, 0.3);
            let across = |i: usize| (i, (7 * i + each) % size, 0.05);
            let edges: Vec<Link> = (0..size)
                .flat_map(|i| [next(i, 1), next(i, each / 3 + 1), across(i)])
                .filter(|e| e.0 != e.1)
                .collect();
            let points = arrange(size + 2, &edges);
            let distance = |i: usize, j: usize| length(apart(points[i], points[j]));
            let nearest = |i: usize| {
                (0..size + 2)
                    .filter(|&j| j != i)
                    .min_by(|&a, &b| distance(i, a).total_cmp(&distance(i, b)))
                    .unwrap()
            };
            let at_home = (0..size).filter(|&i| nearest(i) / each == i / each).count();
            assert!(10 * at_home >= 9 * size, "{at_home} of {size}");
            assert!((0..size + 2).all(|i| distance(i, nearest(i)) > 0.3 / (size as f64).sqrt()));
        }
        assert!(arrange(0, &[]).is_empty() && arrange(1, &[])[0][0] == 0.0);
    }
}
