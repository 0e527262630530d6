//! A user's text in a message, and the name that they probably meant.

/// Text made safe for a terminal, and cut short.
pub fn excerpt(text: &str, most: usize) -> String {
    let mut shown: String = text
        .chars()
        .take(most)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect();
    if text.chars().nth(most).is_some() {
        shown.push('…');
    }
    shown
}

/// Other programs' names for our own, with what a user of those must know.
const SYNONYMS: [(&str, &str, &str); 1] = [(
    "hanning",
    "hann",
    " That is NumPy's `hanning`, whose ends are zero; MATLAB's `hanning` leaves those zeros out",
)];

/// A shorter word is changed into another word by any slip but a swap of its letters: `min` and `max`, `ms` and `m`.
const SHORTEST_WITH_SLIPS: usize = 4;

fn words_of(name: &str) -> Vec<&str> {
    name.split(['_', '.', ' ', '-', '/']).collect()
}

/// Whether a word could be a mistyped other one, and so names the same thing.
fn is_same_word(written: &str, word: &str) -> bool {
    let sorted = |word: &str| {
        let mut letters: Vec<char> = word.chars().collect();
        letters.sort_unstable();
        letters
    };
    let is_number = |word: &str| word.chars().all(|letter| letter.is_ascii_digit());
    match written.chars().count().max(word.chars().count()) {
        _ if is_number(written) || is_number(word) => written == word,
        ..SHORTEST_WITH_SLIPS => sorted(written) == sorted(word),
        _ => strsim::damerau_levenshtein(written, word) <= (word.len() / 3).clamp(1, 3),
    }
}

/// Whether what was written, in lower case, is a slip of the hand away from a name. Each word must be so, since a name
/// that differs in one whole word is that of another quantity.
fn is_slip(written: &str, name: &str) -> bool {
    let name = name.to_lowercase();
    let [own, other] = [written, &name].map(words_of);
    let is_near = strsim::damerau_levenshtein(written, &name) <= (name.len() / 3).clamp(1, 3)
        && name.len() > 1;
    // A word that was left out or added, such as a unit, changes no other word.
    let has_all = |fewer: &[&str], more: &[&str]| fewer.iter().all(|word| more.contains(word));
    if own.len() != other.len() {
        return is_near
            && (own.concat() == other.concat() || has_all(&own, &other) || has_all(&other, &own));
    }
    is_near
        && own
            .iter()
            .zip(&other)
            .all(|(written, word)| is_same_word(written, word))
}

/// The nearest name if it is a slip away, or else `lead` and the list of them.
fn advice(written: &str, names: &[&str], lead: &str) -> String {
    if let Some((_, name, note)) = SYNONYMS
        .into_iter()
        .find(|(other, name, _)| *other == written && names.contains(name))
    {
        return format!("; did you mean `{name}`?{note}");
    }
    let distance = |name: &&&str| strsim::damerau_levenshtein(written, &name.to_lowercase());
    let slips: Vec<&&str> = names.iter().filter(|name| is_slip(written, name)).collect();
    let nearest = slips.iter().map(distance).min();
    // Two names that are equally near would make the suggestion a guess.
    match slips
        .into_iter()
        .filter(|name| Some(distance(name)) == nearest)
        .collect::<Vec<_>>()[..]
    {
        [name] => format!("; did you mean `{name}`?"),
        _ => {
            let quoted: Vec<String> = names
                .iter()
                .take(40)
                .map(|name| format!("`{name}`"))
                .collect();
            format!("; {lead} {}", quoted.join(", "))
        }
    }
}

/// "; did you mean …?" for the nearest name, or else the list of them.
pub fn suggest<'a>(written: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    advice(
        &excerpt(written, 80).to_lowercase(),
        &Vec::from_iter(names),
        "use one of",
    )
}

/// As [`suggest`], among the few names that are nearest.
pub fn suggest_few<'a>(written: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 5;
    let mut names: Vec<&str> = names.into_iter().collect();
    if names.len() <= MOST {
        return suggest(written, names);
    }
    let written = excerpt(written, 80).to_lowercase();
    let nearness = |name: &str| {
        strsim::jaro_winkler(&written, name)
            + strsim::sorensen_dice(&written, name)
            + 2.0 * f64::from(is_slip(&written, name))
    };
    names.sort_by(|a, b| nearness(b).total_cmp(&nearness(a)));
    advice(&written, &names[..MOST], "the nearest are")
}
