"""A plain SQLite insert of a JSONL file: a row a line, one transaction, no parsing, no index."""

import sqlite3
import sys


def main(source: str, database: str) -> None:
    connection = sqlite3.connect(database)
    connection.execute("CREATE TABLE events (line TEXT)")
    with open(source, encoding="utf-8") as lines, connection:
        connection.executemany("INSERT INTO events VALUES (?)", zip(lines))


if __name__ == "__main__":
    main(*sys.argv[1:])
