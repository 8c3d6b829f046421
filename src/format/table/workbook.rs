//! Excel workbooks (.xlsx).

use std::fmt::Display;
use std::io::{Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::sheet::{Row, Sheet};
use super::{MAX_CELLS, Options, find_label, too_many_cells};
use crate::error::{ensure, invalid};
use crate::{Budget, Error, Result};

/// The most bytes that a workbook's parts, or its cells' text, may unpack to.
const MAX_UNPACKED: u64 = 256 << 20;
/// Excel's own limit.
const MAX_COLUMNS: u32 = 1 << 14;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], options: &Options, budget: &Budget) -> Result<Sheet> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    if let Some(typed) = &options.sheet {
        let names = workbook.sheet_names();
        let index = find_label(&names, typed).map_err(|error| error.at("--sheet"))?;
        return read_sheet(&mut workbook, &names[index], options, budget);
    }
    let is_shown = |sheet: &&calamine::Sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    };
    let shown: Vec<&str> = sheets.iter().filter(is_shown).map(|sheet| &*sheet.name).collect();
    let mut found = None;
    for &name in &shown {
        let sheet = read_sheet(&mut workbook, name, options, budget)?;
        if shown.len() == 1 {
            return Ok(sheet);
        }
        if sheet.is_tabular()
            && let Some((other, _)) = found.replace((name, sheet))
        {
            return Err(invalid!(
                "the sheets {other:?} and {name:?} both hold a table: choose one with --sheet"
            ));
        }
    }
    let (name, sheet) = found.ok_or_else(|| invalid!("no visible sheet holds a table"))?;
    budget.note(format_args!("reading the sheet {name:?}"));
    Ok(sheet)
}

fn damaged(cause: impl Display) -> Error {
    invalid!("not a readable .xlsx workbook ({cause}): save it again as .xlsx or as CSV")
}

fn too_large() -> Error {
    Error::Limit(format!("the workbook unpacks to more than the limit of {MAX_UNPACKED} bytes"))
}

/// Unpacks every part once, since the sizes that an archive declares may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = MAX_UNPACKED;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(room + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn read_sheet(
    workbook: &mut Workbook<'_>,
    name: &str,
    options: &Options,
    budget: &Budget,
) -> Result<Sheet> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut cells, mut size) = (Vec::new(), 0);
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let number = row as usize + 1;
        if number <= options.skip_rows {
            continue;
        }
        ensure!(column < MAX_COLUMNS, "{}", damaged("a cell lies outside the sheet"));
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let text = cell_text(cell.get_value(), format.map_or("", |format| &format.format_code))
            .map_err(|error| {
                error.at(format!("sheet {name:?}, row {number}, column {}", column + 1))
            })?;
        size += text.len() as u64;
        if !text.trim().is_empty() {
            cells.push((number, column as usize, text));
        }
        if cells.len() > MAX_CELLS {
            return Err(too_many_cells());
        }
        if size > MAX_UNPACKED {
            return Err(too_large());
        }
        budget.check()?;
    }
    cells.sort_by_key(|&(number, column, _)| (number, column));
    cells.dedup_by_key(|&mut (number, column, _)| (number, column));
    let mut rows: Vec<Row> = Vec::new();
    for (number, column, text) in cells {
        match rows.last_mut().filter(|row| row.number == number) {
            Some(row) => row.cells.push((column, text)),
            None => rows.push(Row { number, cells: vec![(column, text)] }),
        }
    }
    Ok(Sheet { rows, unit: "row" })
}

fn cell_text(value: &DataRef<'_>, format: &str) -> Result<String> {
    Ok(match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::Bool(truth) => if *truth { "TRUE" } else { "FALSE" }.to_owned(),
        DataRef::Int(number) => number_text(*number as f64, format),
        DataRef::Float(number) => number_text(*number, format),
        DataRef::DateTime(moment) => moment_text(moment),
        DataRef::Error(error) => {
            return Err(invalid!("the cell holds the error {error}: mend its formula"));
        }
    })
}

/// A number to Excel's 15 digits, with the zeros and the percent sign of a plain `format` such
/// as `000` or `0.0%`. It is never rounded further: that would merge values that differ.
pub(super) fn number_text(number: f64, format: &str) -> String {
    let plain = if format.chars().all(|c| "0.%".contains(c)) { format } else { "" };
    let (pattern, scale, unit) =
        plain.strip_suffix('%').map_or((plain, 1.0, ""), |pattern| (pattern, 100.0, "%"));
    let size = (number * scale).abs();
    let digits = format!("{size:.14e}").parse().unwrap_or(size).to_string();
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let (before, after) = pattern.split_once('.').unwrap_or((pattern, ""));
    let (before, after) = (before.len().min(32), after.len().min(32));
    let sign = if number < 0.0 { "-" } else { "" };
    let point = if fraction.is_empty() && after == 0 { "" } else { "." };
    format!("{sign}{whole:0>before$}{point}{fraction:0<after$}{unit}")
}

/// A date or time in ISO 8601's order, whatever the workbook's locale shows.
fn moment_text(moment: &ExcelDateTime) -> String {
    const YEAR_10000: f64 = 2_958_466.0;
    let days = moment.as_f64();
    if !(0.0..YEAR_10000).contains(&days) {
        return number_text(days, "");
    }
    let clock = |hours: u64, minutes: u64, seconds: u64| match seconds {
        0 => format!("{hours:02}:{minutes:02}"),
        _ => format!("{hours:02}:{minutes:02}:{seconds:02}"),
    };
    if moment.is_duration() || days < 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        return clock(seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    let (year, month, day, hours, minutes, seconds, _) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match (hours, minutes, seconds) {
        (0, 0, 0) => date,
        _ => format!("{date} {}", clock(hours.into(), minutes.into(), seconds.into())),
    }
}
