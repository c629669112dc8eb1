//! What the columns of a table are called, by us and by others.

/// Our name for a column, and the others' with all but letters and digits left out.
const ALIASES: [(&str, &[&str]); 7] = [
    ("point", &["ebn0", "ebno", "ebn₀"]),
    ("esn0", &["esn0", "esno", "esn₀"]),
    ("frames", &["fra", "blocks"]),
    ("frame_errors", &["fe", "blockerrors", "errors"]),
    ("bit_errors", &["be"]),
    ("list_size", &["l", "list"]),
    ("label", &["curve", "name", "legend", "decoder"]),
];

#[derive(Clone)]
pub struct Column {
    /// Our name for it, or else its heading in small letters.
    pub name: String,
    /// As the file has it, for a legend.
    pub heading: String,
    /// What its rates are to be divided by.
    pub unit: f64,
}

/// A column that has our own name keeps it, whatever the others are called.
pub fn named<'a>(headings: impl Iterator<Item = &'a str>) -> Vec<Column> {
    let column = |text| {
        let heading = shortened(trimmed(text));
        Column { name: plain(text), heading: heading.into(), unit: unit(heading) }
    };
    let mut columns: Vec<Column> = headings.map(column).collect();
    for (name, _) in ALIASES {
        if !columns.iter().any(|column| column.name == name)
            && let Some(column) = columns.iter_mut().find(|column| means(&column.name, name))
        {
            column.name = name.into();
        }
    }
    columns
}

/// Whether a heading stands for the column that we call `name`.
pub fn means(heading: &str, name: &str) -> bool {
    let heading = plain(heading);
    let letters = heading.replace(|c: char| !c.is_alphanumeric(), "");
    let bare = ["indb", "db"].iter().find_map(|unit| letters.strip_suffix(unit));
    let is_alias = |(ours, others): &(&str, &[&str])| {
        *ours == name && others.contains(&bare.unwrap_or(&letters))
    };
    heading == name || ALIASES.iter().any(is_alias)
}

/// The power of ten in a heading such as `FER (%)`, `FER (x1e-2)` or `FER × 10³`. A rate is below 1,
/// so it makes no difference whether the exponent is written as positive or negative.
pub fn unit(heading: &str) -> f64 {
    let mut text = heading.to_lowercase().replace([' ', '{', '}', '$', ')', ']'], "");
    for (digit, raised) in "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().enumerate() {
        text = text.replace(raised, &format!("^{digit}"));
    }
    let text =
        text.replace(['×', '*', '·', '/'], "x").replace(['⁻', '−'], "-").replace("10-", "1e");
    let text = text.replace("10^", "1e").replace(['^', '-'], "");
    // A plain number in brackets may be a length.
    let in_brackets = text.rsplit_once(['(', '[']).filter(|(_, last)| last.starts_with("1e"));
    let factor = in_brackets.or(text.rsplit_once('x')).and_then(|(_, last)| last.parse().ok());
    let exponent = factor.map(|x: f64| x.log10().abs()).filter(|x| (x - x.round()).abs() < 1e-9);
    let named = [("%", 2.0), ("percent", 2.0), ("‰", 3.0), ("ppm", 6.0)];
    let named = named.into_iter().find(|(name, _)| text.contains(name)).map(|x| x.1);
    10f64.powf(exponent.or(named).unwrap_or(0.0).round())
}

/// As much of a text as a legend could show. It is copied for every row.
pub fn shortened(text: &str) -> &str {
    text.char_indices().nth(120).map_or(text, |(end, _)| &text[..end])
}

fn plain(heading: &str) -> String {
    trimmed(heading).to_lowercase().replace([' ', '-'], "_")
}

fn trimmed(heading: &str) -> &str {
    heading.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | '\u{feff}' | '\u{200b}'))
}
