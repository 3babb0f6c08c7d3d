from compute.indexing.exclusions import exclusions
from compute.store.catalogue import get_entry


def test_patterns_are_given_with_a_folder_and_changed_later(call, folder, paint, monkeypatch):
    from pages.collections import adding, leaving_out

    monkeypatch.setattr("compute.indexing.adding.queue_job", lambda _: None)
    paint("a.png")
    call(adding.add, 1, 0, 0, 0, "drafts\n\nold, unsorted", str(folder), "test", "")
    entry = get_entry("test")
    assert exclusions(entry) == ["drafts", "old, unsorted"]
    assert "names nothing" in call(leaving_out.save_patterns, 1, "..", entry.id).result.children
    call(leaving_out.save_patterns, 1, "raw", entry.id)
    assert exclusions(entry) == ["raw"]
