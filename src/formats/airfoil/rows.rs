//! Finds the rows of numbers among a table's titles, labels and comments.

use super::Reading;

pub struct Row {
    pub line: usize,
    pub numbers: Vec<f64>,
}

pub fn parse(text: &str) -> Reading<Vec<Row>> {
    let mut rows = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split(['#', '!']).next().unwrap_or("");
        let fields = fields(content);
        let numbers: Vec<f64> = fields.iter().filter_map(|field| number(field)).collect();
        if numbers.len() == fields.len() && numbers.len() > 1 {
            rows.push(Row { line, numbers });
        } else if is_damaged(&fields, rows.is_empty()) {
            let quoted: String = content.trim().chars().take(60).collect();
            return Err(format!(
                "line {line}: cannot read \"{}\" as a point; mend it, or put # before it",
                quoted.replace(char::is_control, " ")
            ));
        }
    }
    Ok(rows)
}

/// Whether a line that is not a row of numbers was meant to be one. Titles often hold numbers
/// ("NACA 2412", "2412"), and so may a label between the two sides ("Surface 2").
fn is_damaged(fields: &[String], is_before_rows: bool) -> bool {
    let has_digit = |field: &String| field.contains(|letter: char| letter.is_ascii_digit());
    let is_word = |field: &String| {
        field.starts_with(char::is_alphabetic) && !has_digit(field) && field.parse::<f64>().is_err()
    };
    !is_before_rows && fields.iter().any(has_digit) && !fields.first().is_some_and(is_word)
}

/// Commas separate fields, unless something else does that and they stand for decimal points.
fn fields(line: &str) -> Vec<String> {
    let line = line.replace("\",\"", ";").replace('\u{2212}', "-");
    let split = |commas_too: bool| -> Vec<&str> {
        let separates = |letter: char| {
            letter.is_whitespace() || ";|\"'()".contains(letter) || (commas_too && letter == ',')
        };
        line.split(separates).filter(|field| !field.is_empty()).collect()
    };
    let is_decimal = |field: &&str| match field.split_once(',') {
        Some((_, fraction)) => {
            !field.contains('.') && !fraction.is_empty() && !fraction.contains(',')
        }
        None => true,
    };
    let wide = split(false);
    let fields = if wide.len() > 1 && wide.iter().all(is_decimal) { wide } else { split(true) };
    fields.iter().map(|field| field.replace(',', ".")).collect()
}

fn number(field: &str) -> Option<f64> {
    field.replace(['d', 'D'], "e").parse().ok().filter(|number: &f64| number.is_finite())
}
