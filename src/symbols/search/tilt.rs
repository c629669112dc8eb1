//! The part of a turn that lies between the orientations.
//!
//! A carrier loop leaves the points where its own detector wants them, which for a table of the
//! user's own can be at any angle. Multiplying the symbols' angles by the order of the table's
//! symmetry takes the data out of them, and their mean then shows that angle.

use crate::BackEnd;
use crate::simd::Vector;
use crate::symbols::Modulation;
use crate::symbols::math::{kernel, total};
use crate::symbols::orientation::Orientation;
use crate::symbols::window::{Survey, Window};

/// The degrees to add to an orientation that is not swapped, and to one that is.
#[derive(Clone, Copy, Default)]
pub(super) struct Tilt([f64; 2]);

impl Tilt {
    pub(super) fn apply(self, orientation: Orientation) -> Orientation {
        orientation.turned(self.0[usize::from(orientation.swapped)])
    }
}

pub(super) struct Protractor {
    /// The even number that angles are multiplied by.
    order: usize,
    /// The degrees between two orientations.
    step: f64,
    /// The angle of the table's own moment, in radians.
    upright: f64,
}

impl Protractor {
    pub(super) fn new(table: &Modulation) -> Self {
        let (symmetry, turns) = Orientation::turns(table);
        let order = symmetry << (symmetry % 2);
        let terms = table.points().iter().map(|point| {
            let [i, q] = point.map(f64::from);
            let angle = order as f64 * libm::atan2(q, i);
            [libm::cos(angle), libm::sin(angle)].map(|x| x * (i * i + q * q).powi(2))
        });
        let [i, q] = terms.fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]);
        Self { order, step: 360.0 / turns as f64, upright: libm::atan2(q, i) }
    }

    /// The tilt of the window, where it differs from none by more than `deviations`.
    pub(super) fn measure(&self, window: &Window, on: BackEnd, deviations: f64) -> Tilt {
        let Some(survey) = &window.survey else { return Tilt::default() };
        let [i, q, squares] = kernel!(on, |V| self.moment::<V>(window, survey));
        let (angle, order) = (libm::atan2(q, i), self.order as f64);
        Tilt([angle, -angle].map(|angle| {
            let degrees = (angle - self.upright).to_degrees() / order;
            let degrees = degrees - self.step * libm::round(degrees / self.step);
            let across = libm::sin((order * degrees).abs().min(90.0).to_radians());
            let is_clear = (i * i + q * q) * across.powi(2) > deviations.powi(2) * squares / 2.0;
            if is_clear { degrees } else { 0.0 }
        }))
    }

    /// The sum of |z|⁴ at the multiplied angle, and of its squared size. The fourth power favours
    /// the corners of QAM, which tell the most.
    #[inline(always)]
    fn moment<V: Vector>(&self, window: &Window, survey: &Survey) -> [f64; 3] {
        let centre = survey.mean.map(|mean| (mean / window.unit) as f32);
        let scale = V::float((window.unit * window.unit / survey.spread()) as f32);
        let mut sums = [V::zeroed(); 3];
        for [i, q, weight] in window.vectors::<V>() {
            let (i, q) = (i - V::float(centre[0]), q - V::float(centre[1]));
            let power = i.mul_add(i, q * q) + V::float(1e-30);
            let doubled = [(i * i - q * q) / power, (i + i) * q / power];
            let size = power * scale * weight.min(V::float(1.0));
            let size = size & size.abs().less(V::float(window.peak));
            let mut term = [size * size, V::zeroed()];
            sums[2] = term[0].mul_add(term[0], sums[2]);
            for _ in 0..self.order / 2 {
                let [a, b] = term;
                term = [a * doubled[0] - b * doubled[1], a.mul_add(doubled[1], b * doubled[0])];
            }
            (sums[0], sums[1]) = (sums[0] + term[0], sums[1] + term[1]);
        }
        [total(sums[0]), total(sums[1]), total(sums[2])]
    }
}
