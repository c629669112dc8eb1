//! Explains a channel by a few paths. A free gain for every delay would mostly fit the noise.

use num_complex::Complex32;

/// One path of a channel.
#[derive(Debug, Clone, Copy)]
pub(super) struct Echo {
    /// Its delay, as a place in the profile.
    pub(super) place: usize,
    pub(super) gain: Complex32,
}

/// Adds echoes, the strongest first, while the next has more than `least` power, up to `most`.
///
/// `profile` is the correlation of what was received with what was sent, on a grid of delays, and is
/// left with what the echoes do not explain. `shape` is the profile of one path of gain 1 at its
/// middle, where it is 1; its length is odd. `least` sees the echoes so far.
pub(super) fn fit_echoes(
    profile: &mut [Complex32],
    shape: &[Complex32],
    most: usize,
    mut least: impl FnMut(&[Echo], &[Complex32]) -> f32,
) -> Vec<Echo> {
    let mut echoes = Vec::new();
    while echoes.len() < most {
        let next = strongest(profile, 0, profile.len());
        if next.gain.norm_sqr() <= least(&echoes, profile) {
            break;
        }
        add_echo(profile, shape, next.place, -next.gain);
        echoes.push(next);
        // Neighbours pull on each other, so each moves to where the others now leave room for it.
        for at in (0..echoes.len()).cycle().take(3 * (echoes.len() - 1).min(3) * echoes.len()) {
            let Echo { place, gain } = echoes[at];
            add_echo(profile, shape, place, gain);
            echoes[at] = strongest(profile, place.saturating_sub(2), profile.len().min(place + 3));
            add_echo(profile, shape, echoes[at].place, -echoes[at].gain);
        }
    }
    echoes
}

fn strongest(profile: &[Complex32], from: usize, to: usize) -> Echo {
    let (mut place, mut most) = (from, 0.0);
    for (at, value) in (from..to).zip(&profile[from..to]) {
        if value.norm_sqr() > most {
            (place, most) = (at, value.norm_sqr());
        }
    }
    Echo { place, gain: profile[place] }
}

/// Adds the profile of one path.
pub(super) fn add_echo(
    profile: &mut [Complex32],
    shape: &[Complex32],
    place: usize,
    gain: Complex32,
) {
    let middle = shape.len() / 2;
    let (profile, shape) =
        (&mut profile[place.saturating_sub(middle)..], &shape[middle.saturating_sub(place)..]);
    profile.iter_mut().zip(shape).for_each(|(value, shape)| *value += gain * shape);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radio::filter::sinc;

    #[test]
    fn two_paths_that_overlap_are_told_apart() {
        let bump = |distance: f64| Complex32::from(sinc(distance / 8.0) as f32);
        let shape: Vec<_> = (-64..=64).map(|at| bump(at.into())).collect();
        let paths = [(20, Complex32::new(1.0, 0.0)), (31, Complex32::new(0.3, -0.5))];
        let sum =
            |at: i32| paths.iter().map(|&(place, gain)| gain * bump((at - place).into())).sum();
        let mut profile: Vec<Complex32> = (0..64).map(sum).collect();
        let echoes = fit_echoes(&mut profile, &shape, 8, |_, _| 1e-3);
        assert_eq!(echoes.len(), 2);
        for (echo, (place, gain)) in echoes.iter().zip(paths) {
            assert!(echo.place == place as usize && (echo.gain - gain).norm() < 0.01, "{echo:?}");
        }
    }
}
