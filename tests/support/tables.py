"""Helpers for the tests of tables."""

import openpyxl


def means(behaviour):
    return behaviour.life.mean, behaviour.repair.mean


def write_book(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path
