//! Error rates on a logarithmic axis, with intervals, limits and a legend.

use anyhow::{Result, ensure};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use polarfec::simulator::{ChannelKind, Estimate, Limit};

use super::pen::Pen;
use super::{
    Area, CHART_HEIGHT, COLOURS, FONT, GREY, LEGEND_LINE, WIDTH, power_of_ten, printable, svg,
};
use crate::results::{Rate, Settings, grouped};

const LEFT: u32 = 160;
const MOST_CURVES: usize = 200;

#[derive(Default)]
pub struct CurveOptions {
    pub title: Option<String>,
    /// Bit error rates in place of frame error rates.
    pub ber: bool,
    pub no_limit: bool,
}

struct Curve<'a> {
    settings: &'a Settings,
    label: String,
    points: Vec<(f64, Estimate)>,
}

/// One chart for each kind of horizontal axis, one below the other.
pub fn curves(rates: &[Rate], options: &CurveOptions) -> Result<String> {
    let mut curves = gather(rates)?;
    name_curves(&mut curves);
    let panels = grouped(curves.iter(), |curve| axis_name(curve.settings));
    let with_limits = !options.ber && !options.no_limit;
    let legend_height = |panel: &[&Curve]| {
        let (lines, columns) = legend_shape(panel, with_limits);
        lines.div_ceil(columns) as u32 * LEGEND_LINE + LEGEND_LINE / 2
    };
    let title_height = if options.title.is_some() { 60 } else { 0 };
    let height: u32 = panels.iter().map(|panel| CHART_HEIGHT + legend_height(panel)).sum();
    svg(title_height + height, |area| {
        if let Some(title) = &options.title {
            let style = TextStyle::from((FONT.0, 40)).pos(Pos::new(HPos::Center, VPos::Center));
            area.draw_text(&printable(title), &style, ((WIDTH + LEFT) as i32 / 2, 44))?;
        }
        let mut rest = area.split_vertically(title_height).1;
        for panel in &panels {
            let (chart, below) = rest.split_vertically(CHART_HEIGHT);
            let (legend, below) = below.split_vertically(legend_height(panel));
            draw_chart(&chart, panel, options.ber, with_limits)?;
            draw_legend(&legend, panel, with_limits)?;
            rest = below;
        }
        Ok(())
    })
}

fn gather(rates: &[Rate]) -> Result<Vec<Curve<'_>>> {
    let mut curves: Vec<Curve> = Vec::new();
    for Rate { settings, label, point, estimate } in rates {
        let label = printable(label);
        match curves.iter_mut().find(|curve| curve.label == label && curve.settings == settings) {
            Some(curve) => curve.points.push((*point, *estimate)),
            None => curves.push(Curve { settings, label, points: vec![(*point, *estimate)] }),
        }
        ensure!(curves.len() <= MOST_CURVES, "the limit is {MOST_CURVES} curves");
    }
    ensure!(!curves.is_empty(), "there is nothing to plot: no row has a rate or a frame");
    curves.iter_mut().for_each(|curve| curve.points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    Ok(curves)
}

/// A curve with no label gets its summary, and whatever else sets it apart from its like.
fn name_curves(curves: &mut [Curve]) {
    let all: Vec<&Settings> = curves.iter().map(|curve| curve.settings).collect();
    for curve in curves.iter_mut().filter(|curve| curve.label.is_empty()) {
        let (own, axis) = (curve.settings, axis_name(curve.settings));
        let alike = all.iter().filter(|x| x.summary() == own.summary() && axis_name(x) == axis);
        let mut words = vec![own.summary()];
        for (column, value, _) in alike.flat_map(|other| own.differences(other)) {
            let flag = (value == true).then(|| column.replace('_', "-"));
            let word = value.as_str().map(String::from).or(flag);
            words.extend(word.filter(|word| !word.is_empty() && !words.contains(word)));
        }
        curve.label = printable(&words.join(", "));
    }
}

fn axis_name(settings: &Settings) -> &'static str {
    match settings.channel {
        ChannelKind::Awgn | ChannelKind::Rayleigh if settings.esn0 => "Es/N₀ (dB)",
        ChannelKind::Awgn | ChannelKind::Rayleigh => "Eb/N₀ (dB)",
        ChannelKind::Bsc => "Crossover probability",
        ChannelKind::Bec => "Erasure probability",
    }
}

/// Min-sum is dashed, in the colour of its exact twin.
fn pens(panel: &[&Curve]) -> Vec<Pen> {
    let is_dashed = |curve: &Curve| curve.settings.arithmetic == "min-sum";
    let plain = |curve: &Curve| Settings { arithmetic: String::new(), ..curve.settings.clone() };
    let mut families: Vec<Vec<usize>> = Vec::new();
    let pen = |(index, curve): (usize, &&Curve)| {
        let is_twin = |family: &Vec<usize>| {
            matches!(family[..], [other] if plain(panel[other]) == plain(curve)
                && is_dashed(panel[other]) != is_dashed(curve))
        };
        let family = families.iter().position(is_twin).unwrap_or(families.len());
        families.resize(families.len().max(family + 1), Vec::new());
        families[family].push(index);
        Pen {
            colour: COLOURS[family % COLOURS.len()],
            dashes: is_dashed(curve).then_some((14, 9)),
            corners: Some([20, 4, 5, 6][family % 4]),
        }
    };
    panel.iter().enumerate().map(pen).collect()
}

/// One limit for each channel, length and rate, with how far it is shifted from Eb/N0.
fn limits(panel: &[&Curve]) -> Vec<((Limit, f64), Pen)> {
    let limit = |curve: &&Curve| Some((curve.settings.limit()?, curve.settings.shift()));
    let sizes = grouped(panel.iter().filter_map(limit), |&limit| limit);
    let pen = |index: usize| {
        let dashes = Some([(4, 7), (11, 7), (24, 8), (44, 8)][index % 4]);
        Pen { colour: GREY, dashes, corners: None }
    };
    sizes.iter().enumerate().map(|(index, size)| (size[0], pen(index))).collect()
}

fn draw_chart(area: &Area, panel: &[&Curve], ber: bool, with_limits: bool) -> Result<()> {
    let points = || panel.iter().flat_map(|curve| &curve.points);
    let span = |(low, high): (f64, f64), x: f64| (low.min(x), high.max(x));
    let rates = points().flat_map(|(_, y)| [y.low, y.high]).filter(|&rate| rate > 0.0);
    let (low, high) = rates.fold((1.0, 0.0), span);
    let top = high.log10().ceil();
    let bottom = low.log10().floor().min(top - 1.0);
    // The horizontal axis reaches far enough to show the lower half of each limit.
    let limits = if with_limits { limits(panel) } else { Vec::new() };
    let middle = 10f64.powf((top + bottom) / 2.0);
    let reach = limits.iter().filter_map(|((x, shift), _)| Some(x.point_at(middle)? + shift));
    let (left, right) = points().map(|point| point.0).chain(reach).fold((f64::MAX, f64::MIN), span);
    let in_db = panel[0].settings.channel.is_in_db();
    let margin = if right > left {
        0.04 * (right - left)
    } else if in_db {
        1.0
    } else {
        0.01 + left / 4.0
    };
    let (left, right) = (left - margin, right + margin);

    // The vertical axis is the exponent, so that every decade gets its label.
    let mut chart = ChartBuilder::on(area)
        .margin_top(30)
        .margin_right(40)
        .margin_bottom(26)
        .margin_left(20)
        .x_label_area_size(96)
        .y_label_area_size(LEFT - 20)
        .build_cartesian_2d(left..right, bottom..top)?;
    let level = |y: f64, colour: RGBColor| {
        PathElement::new([(left, y), (right, y)], colour.stroke_width(2))
    };
    let decades = bottom as i32..top as i32;
    let fine =
        decades.flat_map(|decade| (2..10).map(move |i| f64::from(decade) + f64::from(i).log10()));
    chart.draw_series(fine.map(|y| level(y, RGBColor(240, 240, 240))))?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(RGBColor(205, 205, 205).stroke_width(2))
        .axis_style(BLACK.stroke_width(2))
        .set_all_tick_mark_size(10)
        .label_style(FONT)
        .x_desc(axis_name(panel[0].settings))
        .y_desc(if ber { "Bit error rate" } else { "Frame error rate" })
        .x_label_formatter(&|x| ((x * 1e9).round() / 1e9 + 0.0).to_string().replace('-', "−"))
        .y_labels((top - bottom) as usize + 1)
        .y_label_formatter(&|&y| power_of_ten(y.round() as i32))
        .draw()?;
    chart
        .plotting_area()
        .draw(&Rectangle::new([(left, bottom), (right, top)], BLACK.stroke_width(2)))?;

    let (base_x, base_y) = area.get_base_pixel();
    let place = |x: f64, rate: f64| {
        let (x, y) = chart.backend_coord(&(x, rate.log10()));
        (x - base_x, y - base_y)
    };
    for ((limit, shift), pen) in limits {
        let xs = (0..=400).map(|i| left + (right - left) * f64::from(i) / 400.0);
        let path =
            xs.filter(|x| limit.kind.range().contains(x)).map(|x| (x, limit.rate_at(x - shift)));
        let shown = path.filter(|(_, rate)| (bottom..=top).contains(&rate.log10()));
        pen.line(area, shown.map(|(x, rate)| place(x, rate)).collect())?;
    }
    for (curve, pen) in panel.iter().zip(pens(panel)) {
        let seen = curve.points.iter().filter(|(_, y)| y.rate > 0.0);
        pen.line(area, seen.map(|(x, y)| place(*x, y.rate)).collect())?;
        for &(x, y) in &curve.points {
            if y.rate > 0.0 {
                if y.low < y.high {
                    pen.interval(area, place(x, y.low), place(x, y.high))?;
                }
                pen.marker(area, place(x, y.rate))?;
            } else {
                pen.upper_bound(area, place(x, y.high))?;
            }
        }
    }
    Ok(())
}

/// How many entries, in how many columns.
fn legend_shape(panel: &[&Curve], with_limits: bool) -> (usize, usize) {
    let short = panel.iter().all(|curve| curve.label.chars().count() <= 40);
    (panel.len() + if with_limits { limits(panel).len() } else { 0 }, if short { 2 } else { 1 })
}

/// The legend stands below the chart, where it can hide no curve.
fn draw_legend(area: &Area, panel: &[&Curve], with_limits: bool) -> Result<()> {
    let limits = limits(panel).into_iter().filter(|_| with_limits).map(|((limit, _), pen)| {
        let fading = if limit.kind == ChannelKind::Rayleigh { ", fading" } else { "" };
        let unit = if limit.symbols { " symbols" } else { "" };
        (format!("Normal approximation ({}{unit}, {}){fading}", limit.n, limit.k), pen)
    });
    let entries = panel.iter().map(|curve| curve.label.clone()).zip(pens(panel)).chain(limits);
    let (_, columns) = legend_shape(panel, with_limits);
    let style = TextStyle::from((FONT.0, 31)).pos(Pos::new(HPos::Left, VPos::Center));
    for (index, (label, pen)) in entries.enumerate() {
        let x = (LEFT + (index % columns) as u32 * (WIDTH - LEFT - 40) / 2) as i32;
        let y = ((index / columns) as u32 * LEGEND_LINE + LEGEND_LINE / 2) as i32;
        pen.line(area, vec![(x, y), (x + 84, y)])?;
        pen.marker(area, (x + 42, y))?;
        area.draw_text(&label, &style, (x + 98, y))?;
    }
    Ok(())
}
