"""What the pictures hold."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist

import l0precision as l0
from cases import chain, covariance, named, wine
from l0precision import plot

BLUE, ORANGE = "#0072b2", "#d55e00"


@pytest.fixture
def ax():
    return Figure((8, 6), layout="constrained").subplots()


@pytest.fixture(scope="module")
def model():
    return l0.GraphicalL0().fit(wine())


def texts(artists):
    return [artist.get_text() for artist in artists]


def test_the_network_shows_sign_strength_and_names_that_do_not_collide(model, ax):
    assert plot.network(model, ax=ax) is ax
    lines, edges = ax.collections[0], model.edges_[::-1]
    signs = [BLUE if edge.partial_correlation > 0 else ORANGE for edge in edges]
    assert [to_hex(colour) for colour in lines.get_colors()] == signs
    assert (np.diff(lines.get_linewidths()) > 0).all()
    where = {text.get_text(): text.xy for text in ax.texts}
    assert set(where) == set(wine().columns)
    assert_allclose(lines.get_segments(), [[where[e.source], where[e.target]] for e in edges])
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_the_network_takes_groups_a_threshold_labels_and_a_layout(model, ax):
    layout = {name: (column, column**2) for column, name in enumerate(wine().columns)}
    groups = {"pH": "acid", "citric_acid": "acid"}
    plot.network(model, ax=ax, groups=groups, threshold=0.3, labels=["pH"], layout=layout)
    lines, others, acids = ax.collections
    assert len(lines.get_segments()) == sum(abs(e.partial_correlation) > 0.3 for e in model.edges_)
    assert_array_equal(acids.get_offsets(), [(2, 4), (8, 64)])
    assert len(others.get_offsets()) == 10
    assert texts(ax.get_legend().texts)[-2:] == ["other", "acid"]
    assert texts(ax.texts) == ["pH"]


def test_a_large_network_names_only_its_hubs(ax):
    assert len(plot.network(l0.GraphicalL0().fit(chain(p=80)), ax=ax).texts) == 25


def test_the_heat_map_keeps_names_with_their_values(model, ax):
    assert plot.heatmap(model, ax=ax, order="cluster") is ax
    names = texts(ax.get_yticklabels())
    assert abs(names.index("free_sulfur_dioxide") - names.index("total_sulfur_dioxide")) == 1
    rows = wine().columns.get_indexer(names)
    assert_array_equal(
        ax.images[0].get_array().filled(1), model.partial_correlation_[rows][:, rows]
    )


def test_the_heat_map_gathers_groups(ax):
    plot.heatmap(l0.GraphicalL0().fit(chain(p=5)), ax=ax, groups=list("ababa"))
    assert texts(ax.get_xticklabels()) == ["0", "2", "4", "1", "3"]


def test_the_path_marks_its_lowest_ebic(ax):
    path = l0.path_samples(chain())
    curve, mark = plot.path(path, ax=ax).lines
    assert_allclose(curve.get_ydata(), path.ebic - path.best.ebic)
    assert list(mark.get_xdata()) == [path.best.lam]


def test_a_path_without_an_ebic_shows_its_edges(ax):
    path = l0.path(covariance(chain()))
    assert_array_equal(plot.path(path, ax=ax).lines[0].get_ydata(), path.n_edges)


def test_stability_shows_each_interval(ax):
    result = l0.bootstrap(named(chain()), 10, random_state=0)
    intervals = plot.stability(result, ax=ax).collections[0].get_segments()
    assert_allclose(np.array(intervals)[:, :, 0], [edge[-2:] for edge in result.edges[:7]])
    assert texts(ax.get_yticklabels())[0].startswith(result.edges[0].source)


@pytest.mark.parametrize("p", [1, 2, 3])
@pytest.mark.parametrize("lam", [0.01, 100])
def test_tiny_and_empty_graphs_with_odd_names_are_drawn(p, lam):
    samples = named(chain(p=p)).rename(columns={"v0": r"$\nothing$"})
    result = l0.bootstrap(samples, 2, lam=lam)
    figure = Figure()
    network, heatmap, path, stability = figure.subplots(4)
    assert len(plot.network(result, ax=network).texts) == p
    plot.heatmap(result, ax=heatmap, order="cluster")
    plot.path(l0.path_samples(samples, [lam]), ax=path)
    plot.stability(result, ax=stability)
    figure.draw_without_rendering()


def test_wrong_arguments_are_named(model, ax):
    with pytest.raises(TypeError, match="not ndarray"):
        plot.network(model.precision_, ax=ax)
    with pytest.raises(ValueError, match="groups must"):
        plot.network(model, ax=ax, groups=["a", "b"])
    with pytest.raises(ValueError, match="order is 'size'"):
        plot.heatmap(model, ax=ax, order="size")


def test_groups_and_variables_that_shorten_alike_stay_apart(ax):
    names = [f"Left hemisphere {part} association cortex" for part in ("visual", "motor")]
    model = l0.GraphicalL0().fit(named(chain(p=6)).rename(columns={"v0": names[0], "v1": names[1]}))
    plot.network(model, ax=ax, groups=names * 3)
    assert [len(nodes.get_offsets()) for nodes in ax.collections[1:]] == [3, 3]
    assert set(texts(ax.get_legend().texts)[-2:]) == set(names) < set(texts(ax.texts))
    other = plot.heatmap(model, ax=Figure().subplots(), groups=names * 3)
    assert len(set(texts(other.get_xticklabels()))) == 6


@pytest.mark.parametrize(
    "layout", ["spring", np.zeros((12, 2)), dict.fromkeys(wine(), (0, 1, 2)), dict.fromkeys(wine())]
)
def test_a_wrong_layout_is_told_what_it_must_be(model, ax, layout):
    with pytest.raises(ValueError, match=r"layout must map each variable's name to .*\(x, y\)"):
        plot.network(model, ax=ax, layout=layout)


@pytest.mark.parametrize("n_groups", [2, 24])
def test_a_legend_stays_inside_its_subplot_and_clear_of_the_nodes(n_groups):
    ax = Figure((9, 3)).subplots(1, 2)[1]
    groups = [f"_group {column % n_groups}" for column in range(24)]
    plot.network(l0.GraphicalL0().fit(chain(p=24)), ax=ax, groups=groups)
    ax.figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    assert ax.get_window_extent().count_contains(box.corners()) == 4
    assert set(groups) < set(texts(ax.get_legend().texts))
    nodes = np.vstack([nodes.get_offsets() for nodes in ax.collections[1:]])
    assert ax.transData.transform(nodes)[:, 0].max() < box.x0


@pytest.mark.parametrize("has_axes", [True, False])
def test_networks_share_a_layout_and_a_scale(has_axes):
    strong = named(chain(p=5))
    weak = (strong + 1.5 * np.random.default_rng(1).standard_normal(strong.shape)).iloc[:, :0:-1]
    fits = {"strong": l0.GraphicalL0().fit(strong), "weak": l0.GraphicalL0().fit(weak)}
    panels = plot.networks(fits, axes=Figure((10, 4)).subplots(1, 2) if has_axes else None)
    assert [ax.get_title() for ax in panels] == list(fits)
    places = [{text.get_text(): tuple(text.xy) for text in ax.texts} for ax in panels]
    assert places[0] == places[1]
    assert panels[0].get_xlim() == panels[1].get_xlim()
    slopes = []
    for ax, fit in zip(panels, fits.values(), strict=True):
        lines, edges = ax.collections[0], fit.edges_[::-1]
        assert_allclose(lines.get_segments(), [[places[0][end] for end in e[:2]] for e in edges])
        slopes += list((lines.get_linewidths() - np.array(0.2)) / [abs(e[2]) for e in edges])
    assert_allclose(slopes, slopes[0])
    if not has_axes:
        pyplot.close(panels[0].figure)


def test_centralities_are_drawn_in_order_with_their_intervals():
    result = l0.bootstrap(named(chain(p=5)), 10, random_state=0)
    measures = ["strength", "predictability"]
    first, second = plot.centrality(result, measures, axes=Figure().subplots(1, 2))
    table = result.centrality().sort_values("strength", ascending=False)
    assert texts(first.get_yticklabels()) == list(table.index)
    bars, dots = second.collections
    assert_allclose(dots.get_offsets()[:, 0], table.predictability)
    assert_allclose(np.array(bars.get_segments())[:, 1, 0], table.predictability_upper)


def test_case_dropping_shows_the_mean_and_the_coefficient(ax):
    result = l0.case_dropping(chain(p=4), 20, measures="strength", random_state=0)
    plot.case_dropping(result, ax=ax)
    assert_allclose(ax.lines[0].get_ydata(), result.to_frame().correlation)
    assert texts(ax.get_legend().texts) == [f"strength: {result.coefficients['strength']:.2f}"]


def test_a_small_panel_gets_small_nodes_and_names(model):
    sizes = []
    for inches in (3, 8):
        panels = Figure((2 * inches, inches)).subplots(1, 2)
        first, _ = plot.networks({"a": model, "b": model}.values(), axes=panels, labels="pH")
        (name,) = first.texts
        sizes.append([first.collections[1].get_sizes()[0], name.get_fontsize()])
    assert (np.divide(*sizes) < 0.7).all()


def test_a_name_with_a_line_break_takes_one_line(ax):
    fit = l0.GraphicalL0().fit(named(chain(p=2)).set_axis(["mass\r\n(kg)", "age"], axis=1))
    assert set(texts(plot.network(fit, ax=ax).texts)) == {"mass (kg)", "age"}


def places(ax):
    return np.array([text.xy for text in sorted(ax.texts, key=lambda own: own.get_text())])


def test_short_names_stand_inside_nodes_that_do_not_touch(ax):
    plot.network(l0.GraphicalL0().fit(named(chain(p=30))), ax=ax)
    ax.figure.draw_without_rendering()
    diameter = np.sqrt(ax.collections[1].get_sizes()[0]) * ax.figure.dpi / 72
    assert max(text.get_window_extent().width for text in ax.texts) < diameter
    assert diameter < pdist(ax.transData.transform(places(ax))).min()


def test_the_layouts_in_rings(ax):
    model, groups = l0.GraphicalL0().fit(chain(p=9)), list("abcabcabc")
    assert_allclose(np.hypot(*places(plot.network(model, ax=ax, layout="circle")).T), 1)
    points = places(plot.network(model, ax=Figure().subplots(), layout="groups", groups=groups))
    is_inside = pdist(np.arange(9)[:, None] % 3) == 0
    assert pdist(points)[is_inside].max() < pdist(points)[~is_inside].min()
    with pytest.raises(ValueError, match="needs groups"):
        plot.network(model, ax=ax, layout="groups")


def test_edges_can_carry_their_values(model, ax):
    plot.network(model, ax=ax, labels=False, edge_labels=True)
    assert texts(ax.texts) == [f"{edge.partial_correlation:.2f}" for edge in model.edges_[::-1]]


def test_a_posterior_shows_certainty_apart_from_strength(ax):
    posterior = l0.GraphPosterior().fit(chain(40))
    table = posterior.to_frame().query("evidence != 'absent'")
    table = table.sort_values("partial_correlation", key=abs)
    lines = plot.network(posterior, ax=ax).collections[0]
    is_solid = [dashes is None for _, dashes in lines.get_linestyles()]
    assert is_solid == list(table.evidence == "present") != [True] * len(table)
    assert np.corrcoef(lines.get_colors()[:, 3], table.probability)[0, 1] > 0.999
    assert np.corrcoef(lines.get_linewidths(), table.partial_correlation.abs())[0, 1] > 0.999
    assert f"absent ({28 - len(table)}): no line" in texts(ax.get_legend().texts)
    (panel,) = plot.centrality(posterior, "strength", axes=[Figure().subplots()])
    assert len(panel.collections[0].get_segments()) == 8
