//! CSV and TSV, as spreadsheets save them.

use sealtrail_formats::{DateOrder, DecimalMark, Format, ReadOptions, Reader};

use crate::input::{gzip, lines, trickle};
use crate::{assert_fields, events, field, read, read_with};

const CLEAN: &str = "\
time,type,actor.id,run_id,outcome,duration_ms,usage.input_tokens,summary,order_no
2026-03-01T08:00:00Z,tool.executed,Zoë,r-1,ok,1250.5,12000,\"a, \"\"b\"\"\nc\",007
2026-03-14T17:45:30Z,model.call_completed,ops,r-1,failed,7,300,Asked,8
";

/// The same table from a German spreadsheet.
const GERMAN: &str = "\
Time;Type;Actor ID;Run ID;Outcome;Duration (ms);Usage Input Tokens;Summary;Order No
01.03.2026 08:00:00;tool.executed;Zoë;r-1;OK;1.250,5;12.000;\"a, \"\"b\"\"\nc\";007
14.03.2026 17:45:30;model.call_completed;ops;r-1;Failed;7;300;Asked;8
";

fn with_times(first: &str, second: &str) -> Vec<u8> {
    CLEAN.replace("2026-03-01T08:00:00Z", first).replace("2026-03-14T17:45:30Z", second).into()
}

fn variants() -> Vec<(&'static str, Vec<u8>)> {
    let tabs = GERMAN.replace(';', "\t");
    let utf16 = format!("\u{feff}{tabs}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (header, rows) = CLEAN.split_once('\n').unwrap();
    vec![
        ("German", GERMAN.into()),
        ("tabs", tabs.clone().into()),
        ("bars", GERMAN.replace(';', "|").into()),
        ("UTF-16", utf16),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(GERMAN).0.into()),
        ("a mark and CRLF", format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into()),
        ("no final newline", CLEAN.trim_end().into()),
        ("sep=", format!("sep=^\r\n{}", GERMAN.replace(';', "^")).into()),
        ("titles", format!("Audit;;\nDate;2026-03-15\n;;\n\nTime;Details\n{GERMAN}").into()),
        ("blank rows", format!("{header}\n\n , ,\n{rows},,,,,,,,\n").into()),
        ("spaces", GERMAN.replace(';', " ; ").into()),
        ("a last separator", GERMAN.replace(";007", ";007;").replace("No\n", "No;\n").into()),
        ("capitals", format!("{}\n{rows}", header.to_uppercase()).into()),
        ("the header again", format!("{CLEAN}\u{feff}{header}\n").into()),
        ("thousands", CLEAN.replace("1250.5,12000", "\"1,250.5 ms\",\"12,000\"").into()),
        ("exponents", CLEAN.replace("1250.5,12000", "1.2505E+03,1.2E+04").into()),
        ("American", with_times("3/1/2026 8:00:00 AM", "3/14/2026 5:45:30 PM")),
        ("British", with_times("01/03/2026 08:00", "14/03/2026 17:45:30")),
        ("names", with_times("1-Mar-26 8:00", "\"Saturday, March 14, 2026 at 5:45:30 pm\"")),
        ("serial numbers", with_times("46082.33333", "\"46095,7399305556\"")),
        ("seconds since 1970", with_times("1772352000", "1773510330")),
        ("gzip", gzip(CLEAN.as_bytes())),
    ]
}

#[test]
fn columns_fill_their_fields_and_the_others_are_the_payload() {
    let reading = read(CLEAN);
    assert_eq!(reading.lines, [2, 4]);
    assert_eq!(reading.notices, []);
    assert_fields(
        &reading.events[0],
        r#"time=2026-03-01T08:00:00Z type=tool.executed actor.id=Zoë run_id=r-1 outcome=ok
           duration_ms=1250.5 usage.input_tokens=12000 source.format=csv data={"order_no":"007"}"#,
    );
    assert_eq!(field(&reading.events[0], "summary"), "a, \"b\"\nc");
}

#[test]
fn every_way_of_saving_gives_the_same_events() {
    let clean = events(CLEAN);
    for (name, bytes) in variants() {
        assert_eq!(events(&bytes), clean, "{name}");
        for seed in 0..3 {
            let pieces = read_with(trickle(&bytes, seed), &ReadOptions::default());
            assert_eq!(pieces.events, clean, "{name} in pieces");
        }
    }
}

#[test]
fn lines_are_counted_with_any_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(read(format!("Title\n\n{CLEAN}").replace('\n', end)).lines, [4, 6]);
    }
}

#[test]
fn other_systems_names_are_understood_and_kept() {
    let table = "Date,Time,Agent,Tool,Status,Level,Message,Session\n\
                 2026-03-01,8:00:05,ops,grep,denied,WRN,no,s";
    assert_fields(
        &events(table)[0],
        "time=2026-03-01T08:00:05Z type=tool.executed actor.id=ops resource.type=tool
         resource.id=grep outcome=blocked severity=warn summary=no run_id=s data.status=denied",
    );
}

#[test]
fn dotted_columns_and_json_in_cells_become_objects() {
    let table = r#"type,actor,tags,data,data.input.filePath,args,a,a,a.b,card,bad
a.b,"{""type"":""user"",""id"":""u""}","x, y","{""n"":1.0}",/f,"[1,{""k"":TRUE}]",1,TRUE,3,4111111111111111,{x"#;
    assert_fields(
        &events(table)[0],
        r#"actor.type=user actor.id=u tags=["x","y"] data.n=1.0 data.input={"filePath":"/f"}
           data.a={"b":3} data.a#2=1 data.a#3=true data.args=[1,{"k":TRUE}] data.bad={x"#,
    );
    assert!(field(&events(table)[0], "data").contains(r#""card":"4111111111111111""#));
}

#[test]
fn what_guards_a_cell_against_being_a_formula_is_taken_off() {
    let table = "type,summary,run_id,note,word\na.b,'=1+1,=\"007\",'-rf,'tis";
    assert_fields(&events(table)[0], "summary==1+1 run_id=007 data.note=-rf data.word='tis");
}

#[test]
fn a_cell_that_does_not_fit_its_field_is_kept_with_a_notice() {
    let reading = read("time,type,duration_ms,outcome\n2026-03-01T08:00:00Z,a.b,#DIV/0!,maybe");
    assert_fields(&reading.events[0], "duration_ms= data.duration_ms=#DIV/0! data.outcome=maybe");
    assert!(reading.notices[0].text.contains("do not fit"));
}

#[test]
fn an_ambiguous_date_needs_the_option() {
    for table in ["time,type\n01/02/2026,a\n03/03/2026,a", "time,type\n01/02/26,a\n13/02/26,a"] {
        let reading = read(table);
        assert_eq!(lines(&reading.rejected), [2, 3]);
        assert!(reading.rejected[0].text.contains("--date-order"));
    }
    for (order, time) in [
        (DateOrder::DayFirst, "2003-02-01T00:00:00Z"),
        (DateOrder::MonthFirst, "2003-01-02T00:00:00Z"),
        (DateOrder::YearFirst, "2001-02-03T00:00:00Z"),
    ] {
        let mut options = ReadOptions::default();
        options.date_order = Some(order);
        let reading = read_with(&b"time,type\n01/02/03,a"[..], &options);
        assert_eq!(field(&reading.events[0], "time"), time);
    }
}

#[test]
fn an_ambiguous_number_needs_another_number_or_the_option() {
    let table = "type;duration_ms\na;1,250\n";
    assert!(read(table).rejected[0].text.contains("--decimal"));
    assert_fields(&events(format!("{table}a;0,5"))[0], "duration_ms=1.250");
    assert_fields(&events(format!("{table}a;0.5"))[0], "duration_ms=1250");
    assert_fields(&events("type,duration_ms\na,1.250")[0], "duration_ms=1.250");
    let mut options = ReadOptions::default();
    options.decimal_mark = Some(DecimalMark::Point);
    assert_fields(&read_with(table.as_bytes(), &options).events[0], "duration_ms=1250");
}

#[test]
fn a_bad_row_costs_only_itself_and_names_its_cause() {
    for (row, cause) in [
        ("hunter2,a", "not a time"),
        (",Total", "rows of totals"),
        ("1.77236E+12,a", "rounded"),
        ("02/14/2026,a", "another order"),
        ("2026-03-01,a,hunter2", "more cells"),
        ("2026-03-01,\"hunter2", "never closed"),
        (&"hunter2".repeat(200), "limit of 1000 bytes"),
    ] {
        let mut options = ReadOptions::default();
        options.max_value_bytes = 1000;
        let table = format!("time,type\n14/02/2026,a\n{row}\n15/02/2026,a\n");
        let reading = read_with(table.as_bytes(), &options);
        assert_eq!(reading.lines, [2, 4], "{cause}");
        assert_eq!(lines(&reading.rejected), [3], "{cause}");
        assert!(reading.rejected[0].text.contains(cause), "{:?}", reading.rejected);
        assert!(!format!("{reading:?}").contains("hunter2"));
    }
}

#[test]
fn a_table_without_a_known_header_says_what_it_lacks() {
    let table = b"wann;was\n2026-03-01;a\n";
    assert!(read(table).notices[0].text.contains("header row"));
    let mut options = ReadOptions::default();
    options.format = Some(Format::CSV);
    let rejected = read_with(&table[..], &options).rejected;
    assert!(matches!(&rejected[..], [only] if only.text.contains("header row")));
}

#[test]
fn only_a_table_of_known_types_looks_like_a_log() {
    for (table, is_log) in [
        (CLEAN, true),
        ("date,type,amount\n2026-03-01,refund,12", false),
        ("timestamp,tool,status\n2026-03-01,hammer,ok", false),
    ] {
        let mut reader = Reader::new(table.as_bytes(), &ReadOptions::default());
        reader.by_ref().for_each(drop);
        assert!(reader.is_table());
        assert_eq!(reader.looks_like_log(), is_log, "{table}");
    }
}

#[test]
fn a_damaged_table_reads_the_same_however_it_arrives() {
    let mut random = fastrand::Rng::with_seed(11);
    for seed in 0..400 {
        let mut bytes = [CLEAN, GERMAN][random.usize(..2)].repeat(2).into_bytes();
        for _ in 0..random.usize(1..5) {
            let at = random.usize(8..bytes.len());
            bytes[at] = random.choice(*b"\",;.:/\r\n 9\xff").unwrap();
        }
        let whole = read(&bytes);
        let pieces = read_with(trickle(&bytes, seed), &ReadOptions::default());
        let text = String::from_utf8_lossy(&bytes);
        assert_eq!(whole.events, pieces.events, "{text}");
        assert_eq!(whole.rejected, pieces.rejected, "{text}");
        assert!(!format!("{:?}", whole.rejected).contains("fault"), "{text}");
    }
}

#[test]
fn a_zone_in_brackets_is_read_or_refused_but_never_dropped() {
    for time in [
        "March 14, 2026 8:00 PM (GMT+1)",
        "2026-03-14 20:00 (UTC+01:00) Amsterdam",
        "March 14, 2026 7:00 PM (UTC)",
        "Sat Mar 14 2026 20:00:00 GMT+0100 (Central European Standard Time)",
    ] {
        let reading = read(format!("Time,Tool\n\"{time}\",grep\n"));
        assert_eq!(field(&reading.events[0], "time"), "2026-03-14T19:00:00Z", "{time}");
        assert_eq!(reading.notices, [], "{time}");
    }
    assert_eq!(read("Time,Tool\n14 Mar 2026 8:00 PM (PST),grep\n").events, []);
}

#[test]
fn a_duration_is_read_in_the_unit_of_its_cell_or_column() {
    let table = |name, cell| read(format!("Time,Tool,{name}\n2026-03-01T08:00:00Z,grep,{cell}\n"));
    for (name, cell, millis) in [
        ("Duration (s)", "1.1", 1100.0),
        ("latency_ms", "7", 7.0),
        ("Elapsed time in minutes", "2", 120_000.0),
        ("duration_us", "1500", 1.5),
        ("Duration", "1.5 s", 1500.0),
        ("Duration (s)", "12ms", 12.0),
    ] {
        let duration = table(name, cell).events.remove(0).duration_ms;
        assert_eq!(duration.map(|it| it.as_f64()), Some(millis), "{name}");
    }
    let bare = table("Duration", "1.5");
    assert_eq!((&bare.events[0].duration_ms, bare.notices.len()), (&None, 1));
    assert_eq!(field(&bare.events[0], "data.duration"), "1.5");
}
