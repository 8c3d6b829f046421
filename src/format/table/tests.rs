use proptest::prelude::*;

use super::*;

const CLEAN: &str = "me,rock,paper,well\nrock,draw,lose,lose\npaper,win,draw,win\n";

fn read_with(text: impl AsRef<[u8]>, options: &Options) -> Result<Table> {
    Table::read(text.as_ref(), options, &Budget::unlimited())
}

fn read(text: impl AsRef<[u8]>) -> Result<Table> {
    read_with(text, &Options::default())
}

fn strings(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

fn clean() -> Table {
    Table {
        rows: strings(&["rock", "paper"]),
        columns: strings(&["rock", "paper", "well"]),
        cells: vec![strings(&["draw", "lose", "lose"]), strings(&["win", "draw", "win"])],
    }
}

#[track_caller]
fn refused(text: &str, cause: &str) {
    let message = read(text).unwrap_err().to_string();
    assert!(message.contains(cause), "{cause:?} is not in {message:?}");
}

#[test]
fn a_grid_reads_the_same_however_it_is_saved() {
    let mut forms = [";", "\t", "|", ", ", " | ", "  "].map(|to| CLEAN.replace(',', to)).to_vec();
    forms.extend(["\r", "\r\n", ",\n", "\n\n", "\n,,,\n"].map(|to| CLEAN.replace('\n', to)));
    let titles = ["\u{feff}", "Games\n", "Games,,,\n,,,\n", "By,me\nOn,Monday\n\n", "sep=,\n"];
    forms.extend(titles.map(|title| format!("{title}{CLEAN}")));
    forms.push(CLEAN.replace("me,", ","));
    forms.push(CLEAN.replace("me,", "   ").replace(',', " "));
    forms.push(CLEAN.lines().map(|line| format!(",{line}\n")).collect());
    forms
        .push(CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\", \""))).collect());
    forms.push(format!("```csv\n{CLEAN}```\n"));
    let ruled = CLEAN.replacen('\n', "\n---,---,---,---\n", 1);
    forms.push(ruled.lines().map(|line| format!("| {} |\n", line.replace(',', " | "))).collect());
    for form in forms {
        assert_eq!(read(&form).unwrap(), clean(), "{form:?}");
    }
}

#[test]
fn three_columns_read_with_or_without_a_header() {
    let body = "rock,rock,draw\nRock ,paper,lose\nrock,well,lose\npaper,rock,win\n\
                paper,PAPER,draw\npaper,well,win\npaper,well,win\n";
    for header in ["", "x,y,value\n", "Mine,Yours,Who wins\n"] {
        assert_eq!(read(format!("{header}{body}")).unwrap(), clean(), "{header:?}");
    }
    assert_eq!(read("a,b,1\nA,b,2\na,c,3\nA,c,4").unwrap().rows, ["a", "A"]);
}

#[test]
fn columns_are_found_by_name() {
    let cells = [["1", "2"], ["3", "4"]];
    assert_eq!(read("Value,Y,X\n1,c,a\n2,d,a\n3,c,b\n4,d,b").unwrap().cells, cells);
    let text = "id,to,from,fare\n1,c,a,1\n2,d,a,2\n3,c,b,3\n4,d,b,4";
    let named = |names: [&str; 3]| {
        read_with(text, &Options { columns: Some(names.map(String::from)), ..Options::default() })
    };
    assert_eq!(named(["from", "TO", "fare"]).unwrap().cells, cells);
    assert!(named(["form", "to", "fare"]).unwrap_err().to_string().contains("nearest is \"from\""));
}

#[test]
fn two_columns_of_values_are_told_from_three_columns() {
    assert_eq!(read("and,0,1\n0,0,0\n1,0,1").unwrap().cells, [["0", "0"], ["0", "1"]]);
    assert_eq!(read("0,0,0\n0,1,0\n1,0,0\n1,1,1").unwrap().cells, [["0", "0"], ["0", "1"]]);
    assert_eq!(read("a,b\na,1,2\nb,3,4").unwrap().cells, [["1", "2"], ["3", "4"]]);
    let doubtful = "a,red,1\nb,red,2\nc,red,3";
    refused(doubtful, "--layout");
    let shape = |layout| {
        let table = read_with(doubtful, &Options { layout, ..Options::default() }).unwrap();
        (table.rows.len(), table.columns.len())
    };
    assert_eq!([Layout::Grid, Layout::Triples].map(|one| shape(Some(one))), [(2, 2), (3, 1)]);
}

#[test]
fn cells_come_back_as_typed() {
    let table = read(";a;b;c\nr;0,50;007; x \ns;\"1;\"\"2\"\"\n3\";=A1;\"Hi\" there").unwrap();
    assert_eq!(table.cells, [["0,50", "007", " x "], ["1;\"2\"\n3", "=A1", "\"Hi\" there"]]);
}

#[test]
fn faults_are_named_with_their_place() {
    refused("", "empty");
    refused("a\nb\n", "two cells");
    refused("f,a,b,c\n", "no rows");
    refused(
        &CLEAN.replace("win,draw", "win,"),
        "line 3: the cell for row \"paper\" and column \"paper\"",
    );
    refused(&CLEAN.replace("well", "rock "), "column label \"rock\" is repeated");
    refused(&CLEAN.replace("\npaper", "\nrock"), "line 3: the row label \"rock\" is repeated");
    refused(&CLEAN.replace(",well", ""), "line 2: the row \"rock\" has 3 values");
    refused(&CLEAN.replace("draw,win", "draw,\"win"), "line 3: a quote opens");
    refused("x,y,value\na,c,1\nb,d,2", "row \"a\" and column \"d\" is missing");
    refused(
        "a,c,1\na,d,2\na,c,3",
        "line 3: the cell for \"a\" and \"c\" is \"3\", which contradicts",
    );
    refused("a;b;1,5\na;c;2,5\n", "--separator");
}

#[test]
fn labels_match_despite_case_and_spaces_unless_ambiguous() {
    let labels = strings(&["Fire", "Ice  cream", "us", "US", "Zoë", "Straße"]);
    let find = |typed| find_label(&labels, typed).map_err(|error| error.to_string());
    let typed = [" fire ", "ＦＩＲＥ", "ice cream", "us", " US", "zoe\u{308}", "STRASSE"];
    assert_eq!(typed.map(|typed| find(typed).unwrap()), [0, 0, 1, 2, 3, 4, 5]);
    assert!(find("Us").unwrap_err().contains("could be \"us\" or \"US\""));
    assert!(find("frie").unwrap_err().contains("the nearest is \"Fire\""));
    assert!(find("ice").unwrap_err().contains("the nearest is \"Ice  cream\""));
}

#[test]
fn a_workbook_gives_what_its_cells_show() {
    let bytes = include_bytes!("../../../tests/golden/tables/games.xlsx");
    assert!(read(bytes).unwrap_err().to_string().contains("--sheet"));
    let sheet = |name: &str| {
        read_with(bytes, &Options { sheet: Some(name.into()), ..Options::default() }).unwrap()
    };
    assert_eq!(sheet("games"), clean());
    let kinds = sheet("Kinds");
    assert_eq!(kinds.columns, ["1", "2", "3"]);
    assert_eq!(kinds.cells, [["0.5", "TRUE", "007"], ["2024-02-29", "12.5%", "09:30"]]);
    assert!(read(&bytes[..bytes.len() / 2]).unwrap_err().to_string().contains("not a readable"));
}

#[test]
fn numbers_are_padded_but_never_rounded() {
    let cases =
        [(0.1 + 0.2, "General"), (-1.5, "0.00"), (0.125, "0.0"), (0.07, "0%"), (7.0, "000")];
    let shown = cases.map(|(number, format)| workbook::number_text(number, format));
    assert_eq!(shown, ["0.3", "-1.50", "0.125", "7%", "007"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(1000)
    })]

    #[test]
    fn any_cells_survive_the_csv_crate(cells in prop::array::uniform6("[a,;\"\n é|]{0,4}z ?")) {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(["", "a", "b", "c"]).unwrap();
        for (label, row) in ["r", "s"].into_iter().zip(cells.chunks(3)) {
            writer.write_record([label].into_iter().chain(row.iter().map(|cell| &**cell))).unwrap();
        }
        let options = Options { separator: Some(','), ..Options::default() };
        let table = read_with(writer.into_inner().unwrap(), &options).unwrap();
        prop_assert_eq!(table.cells.concat(), cells);
    }

    #[test]
    fn any_text_gives_a_complete_table_or_an_error(text in "[abA#,,,;\"\n\n é]{0,30}") {
        if let Ok(table) = read(text) {
            prop_assert_eq!(table.cells.len(), table.rows.len());
            prop_assert!(table.cells.iter().all(|row| row.len() == table.columns.len()));
            prop_assert!(!table.cells.concat().is_empty());
        }
    }
}
