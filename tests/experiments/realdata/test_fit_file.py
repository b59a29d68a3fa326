"""`msic fit` on files as people save them."""

from pathlib import Path

import pandas as pd
import pytest

import msic

from support import write

FIT = ["--time", "Suivi (jours)", "--event", "Décès", "--incidence", "Âge + tumour size + site", "--out", "out"]


@pytest.fixture
def clinic(melanoma):
    names = {"time": "Suivi (jours)", "event": "Décès", "age": "Âge", "thickness": "tumour size"}
    return melanoma.assign(site=melanoma["ulcer"].map({0: "bras", 1: "tête"})).rename(columns=names)


def text(frame, **options):
    return frame.to_csv(index=False, **options)


SAVED = {
    "utf-8": lambda d: text(d).encode(),
    "bom and crlf": lambda d: text(d, lineterminator="\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": lambda d: text(d, sep="\t").encode("utf-16"),
    "utf-16 unmarked": lambda d: text(d).encode("utf-16-be"),
    "cp1252": lambda d: text(d).encode("cp1252"),
    "mac": lambda d: text(d, lineterminator="\r").encode("mac_roman"),
    "decimal commas": lambda d: text(d, sep=";", decimal=",").encode(),
    "quoted decimal commas": lambda d: text(d, decimal=",").encode(),
    "title and blank rows": lambda d: ("Export, 2020\n\n" + text(d).replace("\n", "\n\n,,,\n", 9)).encode(),
    "spaces": lambda d: text(d).replace(",", " , ").encode(),
    "upper-case names": lambda d: text(d.rename(columns=str.upper)).encode(),
    "decomposed and full-width": lambda d: text(d).replace("ê", "e\u0302", 1).replace("6.76", "６．７６").encode(),
    "yes and no": lambda d: text(d.assign(Décès=d["Décès"].map({0: "No", 1: "YES"}))).encode(),
    "thousands": lambda d: text(d.assign(**{"Suivi (jours)": d["Suivi (jours)"].map("{:,.0f}".format)})).encode(),
}


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("form", [*SAVED, "xlsx"])
def test_every_form_gives_the_librarys_result(cli, clinic, form):
    if form == "xlsx":
        clinic.to_excel("data.xlsx", index=False, startrow=2, startcol=1)
    else:
        Path("data.csv").write_bytes(SAVED[form](clinic))
    cli("fit", "data.xlsx" if form == "xlsx" else "data.csv", *FIT)
    model = msic.MonotoneIndexCureFitter().fit(clinic, *FIT[1:6:2])
    assert list(pd.read_csv("out/coefficients.csv")["estimate"]) == pytest.approx(model.gamma_)
    predictions = pd.read_csv("out/predictions.csv")
    assert list(predictions["row"]) == list(range(1, 206))
    assert list(predictions["cure_probability"]) == pytest.approx(list(model.predict_cure_probability(clinic)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda d: "", "is empty"),
        (lambda d: text(d[:0]), "no rows"),
        (lambda d: text(d.rename(columns={"Décès": "Déces"})), "Did you mean 'Déces'"),
        (lambda d: text(d) + "1,2\n", "row 207, has 2 cell(s)"),
        (lambda d: text(d).replace("bras", '"bras', 1), "unclosed quote"),
        (lambda d: text(d, sep=";").replace("6.76", "6,76"), "Decimal marks are mixed"),
        (
            lambda d: text(d.astype(str).assign(**{"tumour size": "1,234"}).replace(r"\.0$", "", regex=True)),
            "--decimal",
        ),
        (lambda d: text(d).replace("6.76", "NA"), "1 in 'tumour size'"),
        (lambda d: text(d).replace("6.76", "<0.1"), "'tumour size' mixes numbers with text: '<0.1'"),
        (lambda d: text(d, sep=";", decimal=",").replace("6,76", "?"), "'tumour size' mixes numbers with text: '?'"),
        (lambda d: "PK\x03\x04 broken", "xlsx"),
    ],
)
def test_unclear_files_are_refused(cli, clinic, content, message):
    write("data.csv", content(clinic))
    assert message in cli("fit", "data.csv", *FIT, status=2)
    assert not Path("out").exists()


@pytest.mark.usefixtures("no_figures")
def test_dropping_and_predicting(cli, clinic):
    clinic.loc[1, "Âge"] = None
    write("data.csv", text(clinic))
    write("new.csv", text(clinic.loc[[5, 0], ["site", "tumour size", "Âge"]], sep=";", decimal=","))
    assert "Dropped 1 of 205" in cli("fit", "data.csv", *FIT, "--drop-missing", "--predict", "new.csv")
    fitted = pd.read_csv("out/fitted.csv").set_index("row")["cure_probability"]
    assert 2 not in fitted.index
    assert list(pd.read_csv("out/predictions.csv")["cure_probability"]) == list(fitted[[6, 1]])
    write("new.csv", text(clinic[:1].assign(site="dos")))
    assert "new.csv: 'site' has the level 'dos'" in cli(
        "fit", "data.csv", *FIT, "--drop-missing", "--predict", "new.csv", status=2
    )


def test_names_and_labels_stay_text(cli, clinic):
    name, label = "=SUM(A1)", r"<script>$\bad{$ & 5%"
    write(
        "data.csv",
        text(
            clinic.assign(site=clinic["site"].replace("bras", "!").replace("tête", label)).rename(columns={"Âge": name})
        ),
    )
    cli("fit", "data.csv", *FIT[:5], f"`{name}` + site", *FIT[6:], "--bootstrap", 10)
    table = pd.read_csv("out/coefficients.csv")
    assert list(table.columns[:6]) == ["part", "term", "estimate", "se", "lower", "upper"]
    assert list(table["term"]) == ["'" + name, f"site[T.{label}]"]
    assert "<script>" not in Path("out/report.html").read_text()
    assert r"\$\textbackslash{}bad\{\$ \& 5\%" in Path("out/tables/coefficients.tex").read_text().replace(r"\\", " ")
