from playwright.sync_api import expect


def test_a_click_sorts_the_book_or_chooses_an_entry(notebook):
    page = notebook("import bathtub\nbathtub.DataBook(accuracy=1)")
    book = page.locator(".bt-book")
    book.get_by_role("button", name="Entry").click()
    expect(book.locator("tbody tr").first).to_contain_text("Battery charger")
    book.locator("tr", has_text="Heat exchanger").click()
    expect(page.locator(".bt-sentence")).to_contain_text("Heat exchanger, plugged")
    expect(page.locator(".bt-answer")).to_contain_text("One source cannot show how plants differ")
