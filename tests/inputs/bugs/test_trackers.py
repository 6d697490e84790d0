"""One story in each tracker's words: a bug fixed, one open, one rejected, and what is left out."""

import json
import warnings

import pytest

from sdpm_miner.errors import InputWarning
from sdpm_miner.inputs.bugs.found import read_bugs

STORY = [(13, 15, "fixed"), (14, None, "open"), (15, 16, "reclassified")]
EXPORTS = {
    "linear": (
        "Fri Feb {} 2025 10:01:29 GMT+0000 (GMT+00:00)",
        """ID,Status,Labels,Created,Updated,Started,Completed,Canceled,Archived
E-1,Done,"Bug, UI",@13,@20,@14,@15,,
E-2,In Review,Bug,@14,@20,@14,,,
E-3,Icebox,Bug,@15,@20,,,@16,
E-4,Duplicate,Bug,@16,@20,,,@17,
E-5,Done,Feature,@16,@20,,@17,,""",
    ),
    "azure agile": (
        "2/{}/2025 9:00:00 AM",
        """ID,Work Item Type,State,Resolved Reason,Created Date,Resolved Date,Closed Date
1,Bug,Closed,Fixed,@13,,@15
2,Bug,Active,,@14,@15,
3,Bug,Closed,Cannot Reproduce,@15,@16,@19
4,Bug,Resolved,Duplicate,@16,@17,
5,User Story,Closed,,@16,,@17""",
    ),
    "azure scrum": (
        "2/{}/2025 9:00 AM",
        """ID,Work Item Type,State,Reason,Created Date,Closed Date
1,Bug,Done,Work finished,@13,@15
2,Bug,Committed,Commitment made by the team,@14,
3,Bug,Done,Not a Bug,@15,@16
4,Bug,Removed,Duplicate,@16,
5,Task,Done,Work finished,@16,@17""",
    ),
    "bugzilla": (
        "2025-02-{} 09:00:00 -0500",
        """bug_id,bug_severity,bug_status,resolution,creation_ts,delta_ts,cf_last_resolved
1,major,VERIFIED,FIXED,@13,@20,@15
2,normal,ON_DEV, ---,@14,@20,@15
3,minor,RESOLVED,WORKSFORME,@15,@20,@16
4,minor,RESOLVED,DUPLICATE,@16,@20,@17
5,enhancement,RESOLVED,FIXED,@16,@20,@17""",
    ),
    "youtrack": (
        "{} Feb 2025 09:00",
        """Issue Id,Tags,Created,Updated,Resolved,Type,State
Y-1,,@13,@20,@15,Exception,Verified
Y-2,,@14,@20,,Bug,To be discussed
Y-3,,@15,@20,@16,Bug,Can't Reproduce
Y-4,,@16,@20,@17,Bug,Duplicate
Y-5,,@16,@20,@17,Feature,Fixed""",
    ),
}
JIRA = """{0}
J-1,{1},{3},{5},@13,@15
J-2,{1},{4},,@14,
J-3,{1},{3},{6},@15,@16
J-4,{1},{3},{7},@16,@17
J-5,{2},{3},{5},@16,@17"""
for language, date, header, words in [
    (
        "spanish",
        "{}/feb./25 9:00 a. m.",
        "Clave de incidencia,Tipo de Incidencia,Estado,Resolución,Creada,Resuelta",
        "Error,Tarea,Cerrada,En curso,Hecho,No se puede reproducir,Duplicada",
    ),
    (
        "portuguese",
        "{}/fev/25 9:00 AM",
        "Chave do item,Tipo de item,Status,Resolução,Criado,Resolvido",
        "Bug,História,Concluído,Em andamento,Itens concluídos,Não será feito,Duplicado",
    ),
    (
        "french",
        "{}/févr./25 09:00",
        "Clé de ticket,Type de ticket,État,Résolution,Création,Résolue",
        "Bogue,Tâche,Terminé(e),À faire,Terminé,Ne sera pas corrigé,Doublon",
    ),
    (
        "german",
        "{}.02.2025 09:00",
        "Vorgangsschlüssel,Vorgangstyp,Status,Lösung,Erstellt,Erledigt",
        "Fehler,Aufgabe,Fertig,In Arbeit,Behoben,Wird nicht behoben,Duplikat",
    ),
]:
    EXPORTS[f"jira in {language}"] = date, JIRA.format(header, *words.split(","))


@pytest.fixture
def read(tmp_path):
    def read(text, date="2025-02-{}", encoding="utf-8"):
        for day in range(13, 21):
            text = text.replace(f"@{day}", date.format(day))
        (tmp_path / "bugs").write_text(text, encoding)
        with warnings.catch_warnings(record=True) as read.warnings:
            warnings.simplefilter("always", InputWarning)
            export = read_bugs(tmp_path / "bugs")
        read.said = " ".join(str(each.message) for each in read.warnings)
        return export

    return read


def story(export):
    return [(bug.opened.day, bug.closed and bug.closed.day, bug.outcome) for bug in export.bugs]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("tracker", EXPORTS)
def test_an_export_is_read_without_options(read, tracker, encoding):
    date, text = EXPORTS[tracker]
    export = read(text, date, encoding)
    assert story(export) == STORY and not read.said
    assert export.left_out == {"duplicate": 1, "other issue": 1}


def test_bugzillas_last_change_stands_in_for_the_closing(read):
    rows = [
        ("RESOLVED", "FIXED", "@13", "@15"),
        ("UNCONFIRMED", "", "@14", "@19"),
        ("CLOSED", "NOTABUG", "@15", "@16"),
    ]
    names = "status", "resolution", "creation_time", "last_change_time"
    export = read(json.dumps({"bugs": [dict(zip(names, row, strict=True)) for row in rows]}))
    assert story(export) == STORY and export.has_closings
    assert "'last_change_time' stands in" in read.said


@pytest.mark.parametrize(
    "state", ["NEW", "ASSIGNED", "IN_PROGRESS", "Re-opened", "To Do", "Reabierta", "Offen"]
)
def test_an_open_state_beside_a_closing_date_is_open(read, state):
    assert story(read(f"Status,Created,Resolved\n{state},@14,@13")) == [STORY[1]]


def test_a_status_rejects_a_bug_whose_category_is_done(read):
    text = "Status Category,Status,Resolution,Created,Resolved\nDone,Cancelled,Done,@15,@16"
    assert story(read(text)) == [STORY[2]]


def test_a_rejected_bug_without_a_date_is_not_open(read):
    assert story(read("State,Created,Resolved\nWon't fix,@13,")) == [(13, None, "undated")]


def test_an_unknown_resolution_is_named(read):
    export = read("Type,Status,Resolution,Created,Resolved\nBug,Closed,Ei korjata,@13,@15")
    assert story(export) == STORY[:1] and "'Ei korjata' (1)" in read.said


@pytest.mark.parametrize(("column", "cell"), [("", ""), (",Type", ","), (",Labels", ",error")])
def test_every_row_counts_with_a_warning_when_nothing_tells_bugs_apart(read, column, cell):
    assert len(read(f"Created{column}\n@13{cell}\n@14{cell}").bugs) == 2
    assert "every row counts" in read.said


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("Ошибка", "cp1251"),
        ("不具合です", "shift_jis"),
        ("弟端酬狡", "gbk"),
        ("솽뻬눙", "cp949"),
        ("Lösung", "cp850"),
        ("Résolu", "mac_roman"),
    ],
)
def test_an_encoding_that_cannot_be_told_is_named(read, word, encoding):
    read(f"Type,Created,Summary\nBug,@13,{word} {word}s", encoding=encoding)
    assert "line 2: the encoding cannot be told" in read.said


def test_western_text_in_windows_1252_gets_no_warning(read):
    summary = "l\u2019œuvre «\xa0déjà\xa0» \u2013 ação größer ¿qué? “5 €” 3 µm"
    read(f"Type,Created,Summary\nBug,@13,{summary}", encoding="cp1252")
    assert not read.said
