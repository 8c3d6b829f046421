//! Tables, as text and as workbooks.

use super::{Flags, Parser, brief, zipped};
use crate::Result;
use crate::format::table::{Layout, Options, Table, find_label};

pub(super) const PARSERS: &[Parser] = &[
    Parser { name: "table", run: text, seeds: || Flags::none_before(TEXTS) },
    Parser {
        name: "workbook",
        run: |input| {
            let (mut flags, members) = Flags::split(input);
            let sheet = flags.pick([Some("Games"), None]).map(String::from);
            read(&zipped::pack(members), &Options { sheet, ..options(flags) })
        },
        seeds: || vec![[vec![0], zipped::unpack(&golden!("tables/games.xlsx")[0])].concat()],
    },
];

const TEXTS: &[&str] = &[
    ",rock,paper,scissors\nrock,draw,lose,win\npaper,win,draw,lose\n",
    "Results;;;\r\n;;;\r\n;a;b;c\r\nx;0,5;\"1;\"\"\";é\r\ny;2;3;4\r\n",
    "x\ty\tvalue\na\tc\t1\na\td\t2\nb\tc\t3\nb\td\t4\n",
];

fn options(mut flags: Flags) -> Options {
    Options {
        layout: flags.pick([None, Some(Layout::Grid), Some(Layout::Triples)]),
        header: flags.pick([None, Some(true), Some(false)]),
        skip_rows: flags.pick([0, 1, 5]),
        separator: flags.pick([None, Some(' '), Some('é')]),
        encoding: flags.pick([None, Some("windows-1252")]).map(String::from),
        ..Options::default()
    }
}

fn text(input: &[u8]) -> Result<()> {
    let (flags, text) = Flags::split(input);
    read(text, &options(flags))
}

fn read(bytes: &[u8], options: &Options) -> Result<()> {
    let Table { rows, columns, cells } = Table::read(bytes, options, &brief())?;
    assert!(cells.len() == rows.len() && cells.iter().all(|row| row.len() == columns.len()));
    assert!(cells.iter().flatten().all(|cell| !cell.is_empty()), "a cell is blank");
    for labels in [rows, columns] {
        let last = labels.len() - 1;
        assert_eq!(find_label(&labels, &labels[last]).ok(), Some(last), "a label cannot be typed");
    }
    Ok(())
}
