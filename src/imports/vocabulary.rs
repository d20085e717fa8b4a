//! The words of headings, and of the labels on rows of sums.

use std::{
    collections::{HashMap, HashSet},
    sync::LazyLock,
};

use super::fields::Field;
use crate::sheet::{
    units::Stated,
    words::{Token, key, tokens},
};

/// Which of several readings a column gives, from the least to the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Statistic {
    Least,
    Mean,
    Greatest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Field(Field),
    /// Counted from new.
    Running,
    SinceLast,
    /// A flute that is named and not numbered.
    Side(u32),
    /// What is allowed or expected, and was not read.
    Limit,
    /// As against a limit.
    Measured,
    Utc,
    /// It says that the column is a number of something.
    Amount,
    /// It says that the column is a name.
    Name,
    /// It may be either, as "no." is.
    Number,
    /// It adds nothing.
    Idle,
}

const TERMS: [(Term, &str); 11] = [
    (
        Term::Running,
        "cumulative, cumulated, accumulated, cum, cumul, running, to date, so far, since new, \
         lifetime, overall, gesamt, insgesamt, gesamtzahl, kumuliert, kumulativ, kum, cumulé, \
         cumulés, totaux, acumulado, acumulados, totales, totale, totali, cumulativi, totaal, \
         totalt, łącznie, celkem, toplam, всего, 累計, 累積, 総, 累计, 总, 누적",
    ),
    (
        Term::SinceLast,
        "new, since last, since last row, since last report, since the last row, this batch, \
         this shift, today, neu, heute",
    ),
    (Term::Side(1), "left, first, links, linke, erste, gauche, izquierda, izquierdo, sinistro, 左"),
    (Term::Side(2), "right, second, rechts, rechte, zweite, droite, derecha, derecho, destro, 右"),
    (
        Term::Limit,
        "limit, allowed, allowable, permitted, target, nominal, spec, tolerance, criterion, \
         planned, plan, predicted, expected, soll, grenze, grenzwert, zulässig, zul, limite",
    ),
    (
        Term::Measured,
        "measured, actual, value, reading, gemessen, ist, wert, messwert, mesuré, 値, 值",
    ),
    (Term::Utc, "utc, gmt"),
    (
        Term::Amount,
        "nb, nbr, nbre, pcs, pieces, ea, qty, quantity, count, drilled, width, stk, stück, anzahl, \
         anz, nombre, percés, cantidad, quantidade, aantal, liczba, ilość, počet, antal, \
         количество, число, кол во, 个, 個, 量, 幅",
    ),
    (Term::Name, "id"),
    (Term::Number, "no, nr, num, number, n, numero"),
    (
        Term::Idle,
        "of, the, in, on, local, st, nd, rd, th, hh, ss, dd, yy, yyyy, tt, jjjj, der, de, du, des, \
         en, del, di, dei, 第",
    ),
];

const STATISTICS: [(Statistic, &str); 3] = [
    (Statistic::Least, "min, minimum, minimal, mini, minimo, lowest, мин, 最小"),
    (
        Statistic::Mean,
        "mean, avg, ave, average, median, mittel, mittelwert, durchschnitt, mw, moy, moyen, \
         moyenne, media, medio, promedio, gemiddelde, średnia, průměr, среднее, 平均",
    ),
    (
        Statistic::Greatest,
        "max, maximum, maximal, maxi, maximo, maxima, massimo, peak, worst, highest, макс, 最大",
    ),
];

/// As spreadsheets' own subtotals and pivot tables have them, and as people type them.
const SUM_LABELS: &str = "total, totals, grand total, subtotal, sum, overall, result, grand result, \
    carried forward, brought forward, summe, gesamt, gesamtsumme, zwischensumme, teilsumme, \
    tagessumme, insgesamt, ergebnis, teilergebnis, gesamtergebnis, übertrag, somme, sous total, \
    total général, totaux, résultat, suma, total general, totales, totale, subtotale, \
    totale complessivo, somma, soma, total geral, totaal, subtotaal, eindtotaal, som, summa, \
    totalt, i alt, yhteensä, razem, celkem, součet, összesen, toplam, итого, итог, всего, сумма, \
    合計, 小計, 総計, 計, 集計, 合计, 小计, 总计, 汇总, 합계, 소계";

/// The longest phrase, in words. Chinese and Japanese have a word to a character.
const LONGEST_PHRASE: usize = 10;

/// By their folded words, run together.
static LEXICON: LazyLock<HashMap<String, Term>> = LazyLock::new(|| {
    let terms =
        TERMS.iter().flat_map(|&(term, all)| all.split(", ").map(move |one| (key(one), term)));
    let headings = Field::all().flat_map(|field| {
        field.headings().into_iter().map(move |heading| {
            let mut words = words(heading);
            take_statistic(&mut words);
            (words.concat().replace('.', ""), Term::Field(field))
        })
    });
    terms.chain(headings).collect()
});

static STATISTIC_WORDS: LazyLock<HashMap<String, Statistic>> = LazyLock::new(|| {
    let each = |&(statistic, all): &(Statistic, &'static str)| {
        all.split(", ").map(move |one| (key(one), statistic))
    };
    STATISTICS.iter().flat_map(each).collect()
});

static SUM_WORDS: LazyLock<HashSet<String>> =
    LazyLock::new(|| SUM_LABELS.split(", ").map(key).collect());

pub fn words(text: &str) -> Vec<String> {
    tokens(text).iter().filter_map(Token::text).map(String::from).collect()
}

/// The longest phrase that `words` starts with, and its length.
pub fn term(words: &[String]) -> Option<(Term, usize)> {
    let lengths = (1..=words.len().min(LONGEST_PHRASE)).rev();
    { lengths }.find_map(|length| Some((*LEXICON.get(&words[..length].concat())?, length)))
}

/// Takes any word for a statistic out of `words`, even from the end of another, as in "VBmax".
pub fn take_statistic(words: &mut Vec<String>) -> Option<Statistic> {
    for at in 0..words.len() {
        for end in (at + 1..=words.len().min(at + 2)).rev() {
            if let Some(&statistic) = STATISTIC_WORDS.get(&words[at..end].concat()) {
                words.drain(at..end);
                return Some(statistic);
            }
        }
        let word = &mut words[at];
        if let Some((stem, ending)) = word.split_at_checked(word.len().saturating_sub(3))
            && let Some(&statistic) = STATISTIC_WORDS.get(ending)
        {
            word.truncate(stem.len());
            return Some(statistic);
        }
    }
    None
}

/// How a cell may label a row of sums, from the least sure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SumLabel {
    /// Such as "Max" or "MW", which are also names and initials.
    Statistic,
    /// It starts or ends with a word for a sum, as "D-1 Total" and "total failure" do.
    Phrase,
    Sum,
}

pub fn sum_label(text: &str) -> Option<SumLabel> {
    /// A shorter word for a mean may be something else.
    const LEAST_LETTERS: usize = 6;
    let words = words(text);
    let is_sum = |words: &[String]| SUM_WORDS.contains(&words.concat());
    let statistic = |words: &[String]| STATISTIC_WORDS.get(&words.concat()).copied();
    let is_mean = statistic(&words) == Some(Statistic::Mean)
        && (words.concat().len() >= LEAST_LETTERS || words == ["mean"]);
    let mut ends = (1..=words.len().min(2)).flat_map(|n| [&words[..n], &words[words.len() - n..]]);
    if is_sum(&words) || is_mean || text.contains(['Σ', '∑']) {
        Some(SumLabel::Sum)
    } else if ends.clone().any(is_sum) {
        Some(SumLabel::Phrase)
    } else {
        ends.any(|end| statistic(end).is_some()).then_some(SumLabel::Statistic)
    }
}

/// What a cell says in answer to a question such as "Reset".
pub fn yes_or_no(text: &str) -> Option<bool> {
    let is_among = |words: &str| words.split(' ').any(|word| word == key(text));
    let is_yes = is_among("yes y true x 1 ja j wahr oui vrai si sim tak ano да") || text == "✓";
    (is_yes || is_among("no n false 0 nein falsch non faux nao nee nie ne нет")).then_some(is_yes)
}

/// Whether what follows a count only says that it is one, as "pcs" and "holes" do.
pub fn counts_holes(suffix: &str) -> bool {
    let words = words(suffix);
    let is_counting = |(term, length)| {
        matches!(term, Term::Amount | Term::Number | Term::Field(Field::Holes | Field::Hole))
            && length == words.len()
    };
    term(&words).is_some_and(is_counting) && Stated::alone(suffix).is_none_or(|_| suffix == "n")
}

pub fn names_a_flute(text: &str) -> bool {
    let words = words(text);
    (0..words.len()).any(|at| matches!(term(&words[at..]), Some((Term::Field(Field::Flute), _))))
}
