//! A recipe as flags, C and Python.

use polarfec::simulator::{Recipe, Tuning};
use polarfec::{Design, Input, RateMatching};

/// An option's name, and its value as a flag, in C and in Python.
type Spelled = (&'static str, [String; 3]);

fn number(option: &'static str, value: impl ToString) -> Spelled {
    (option, [(); 3].map(|()| value.to_string()))
}

fn choice(option: &'static str, name: &str) -> Spelled {
    let word = name.replace('-', "_");
    (option, [name.into(), format!("polarfec_{option}_{word}").to_uppercase(), format!("{word:?}")])
}

/// The options that differ from their defaults.
pub struct Spelling {
    size: (usize, usize),
    code: Vec<Spelled>,
    decoder: Vec<Spelled>,
}

impl Spelling {
    /// `input` is the one that the user has named.
    pub fn new(tuning: &Tuning, recipe: &Recipe, input: Option<Input>) -> Self {
        let Recipe { crc, design, rate_matching, convolution: taps, list_size } = *recipe;
        let crc =
            crc.map(|crc| ("crc", [crc.to_string(), format!("\"{crc}\""), format!("\"{crc}\"")]));
        let mut code = Vec::from_iter(crc);
        if let Design::Gaussian { ebn0_db } = design {
            code.extend([choice("design", "gaussian"), number("design_point", ebn0_db)]);
        }
        code.extend((design == Design::ReedMuller).then(|| choice("design", "reed-muller")));
        let is_cut = rate_matching != RateMatching::Auto;
        code.extend(is_cut.then(|| choice("rate_matching", rate_matching.name())));
        let octal = ["", "0", "0o"].map(|prefix| format!("{prefix}{taps:o}"));
        code.extend((taps != 0).then_some(("convolution", octal)));
        let mut decoder = vec![number("list_size", list_size)];
        decoder
            .extend((list_size > 1).then(|| ("adaptive", ["", "true", "True"].map(String::from))));
        decoder.extend(input.map(|input| choice("input", input.name())));
        Self { size: (tuning.n, tuning.k), code, decoder }
    }

    /// The flags of the code beyond its size.
    pub fn choices(&self) -> Vec<String> {
        flags(&self.code)
    }

    pub fn flags(&self) -> Vec<String> {
        let size = ["--n".into(), self.size.0.to_string(), "--k".into(), self.size.1.to_string()];
        [size.into(), flags(&self.code), flags(&self.decoder)].concat()
    }

    pub fn c(&self) -> String {
        let field = |(option, [_, value, _]): &Spelled| format!(", .{option} = {value}");
        let [code, decoder] =
            [&self.code, &self.decoder].map(|x| String::from_iter(x.iter().map(field)));
        let (n, k) = self.size;
        format!(
            "polarfec_code_options code_options = {{.size = sizeof code_options, .n = {n}, .k = {k}{code}}};\n\
             polarfec_decoder_options decoder_options = {{.size = sizeof decoder_options{decoder}}};"
        )
    }

    pub fn python(&self) -> String {
        let keyword = |(option, [.., value]): &Spelled| format!(", {option}={value}");
        let [code, decoder] =
            [&self.code, &self.decoder].map(|x| String::from_iter(x.iter().map(keyword)));
        let (n, k) = self.size;
        format!("code = polarfec.Code({n}, {k}{code})\ndecoder = polarfec.Decoder(code{decoder})")
    }
}

fn flags(options: &[Spelled]) -> Vec<String> {
    let flag = |option: &str| format!("--{}", option.trim_end_matches("_size").replace('_', "-"));
    let words = options.iter().flat_map(|(option, [value, ..])| [flag(option), value.clone()]);
    words.filter(|word| !word.is_empty()).collect()
}
