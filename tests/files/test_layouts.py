"""Tables as solvers, spreadsheets and people lay them out: the right runs, or an error that names the cause."""

import numpy as np
import pytest
from helpers import read

from designs import DesignError, DesignWarning, Space

BEAM = Space.box([1, 1], [10, 10], ["width", "depth"], outputs=["stress"])
TWO = [[2, 3, 100], [4, 5, 80]]
HEAD = "width,depth,stress\n"
ANSYS = "#\n# 1 May\n# The parameters:\n# ,P1 - width [mm],P2 - depth [mm],P7 - stress [MPa]\n#\nName,P1,P2,P7\nDP 0,2,3,100\nDP 1,4,5,80\n"
RIGHT = {
    "units between spaces": "% width  depth (mm)  stress (MPa)  mass (kg)\n2  3  100  0.75\n4  5  80  1.5\n",
    "COMSOL": "% Model:  a.mph\n% Version:  COMSOL 6.1.0.357\n% Table:  Table 1 - width sweep\n% width (mm)   Total mass (kg)   depth (mm) stress (N/m^2)\n2   7   3   100\n4   8   5   80\n",
    "COMSOL's CSV": '% Model,a.mph\n% Date,"Jul 17 2024, 02:34"\n% Table,Table 1 - \n% width (mm),depth (mm),stress (Pa)\n2,3,100\n4,5,80\n',
    "Ansys": ANSYS,
    "a header with commas over spaces": "# depth,width,stress\n3 2 100\n5 4 80\n",
    "a header with spaces over commas": "# depth width stress\n3,2,100\n5,4,80\n",
    "a header with spaces over tabs": "depth   width   stress\n3\t2\t100\n5\t4\t80\n",
    "a row of units": HEAD + "mm,mm,MPa\n2,3,100\n4,5,80\n",
    "a row of units with none for one": HEAD + "[mm],1,[MPa]\n2,3,100\n4,5,80\n",
    "units in the header": "width [mm],depth (mm),stress / MPa\n2,3,100\n4,5,80\n",
    "units in the cells": HEAD + "2 mm,3mm,100 J\n4 mm,5mm,80J\n",
    "R's row names": '"width" "depth" "stress"\n"1" 2 3 100\n"3" 4 5 80\n',
    "R's row names as text": '"width","depth","stress"\n"a",2,3,100\n"b",4,5,80\n',
    "R without quotes": "width depth stress\n1 2 3 100\n2 4 5 80\n",
    "more comments than rows": "# a study\n# in May, 2024\n# mesh 2\n# it's \"fine\n" + HEAD + "2,3,100\n4,5,80\n",
    "a comment after a run": "width depth stress\n2 3 100 # mesh 2\n4 5 80 #fine\n",
    "a comment after a run with commas": HEAD + "2,3,100 # mesh 2, coarse\n4,5,80,# fine\n",
    "a run commented out": "run,width,depth,stress\n1,2,3,100\n# 2,4,5,9999\n#3,4,5,9999\n4,4,5,80\n",
    "runs labelled with #": "run,width,depth,stress\n#1,2,3,100\n#2,4,5,80\n",
    "a column named #": "#,width,depth,stress\n1,2,3,100\n2,4,5,80\n",
    "summaries": "case,width,depth,stress\nA,2,3,100\nB,4,5,80\nMean,3,4,90\nTotal:,6,8,180\nStd. dev.,1.41,1.41,14.1\nmax,4,5,100\n",
    "a summary of the output alone": HEAD + "2,3,100\n4,5,80\nAverage,,90\n",
    "corners called min and max": "case,width,depth,stress\nmin,2,3,100\nmax,4,5,80\n",
    "notes with spaces": "width depth stress note\n2 3 100 a coarse mesh of 20 cells\n4 5 80\n",
    "a note on two lines": 'width,depth,stress,note\n2,3,100,"mesh 2,\nfine"\n4,5,80,5" pipe\n',
    "one ditto mark": 'width,depth,stress,note\n2,3,100,coarse\n4,5,80,"\n',
    "a footer": HEAD + "2,3,100\n4,5,80\nExported by the solver\n",
    "Markdown": "| width | depth | stress |\n|---|---|---:|\n| 2 | 3 | 100 |\n| 4 | 5 | 80 |\n",
    "two rows of names": "Inputs,,stress\nwidth,depth,\n2,3,100\n4,5,80\n",
    "settings above": "name,min,max\nwidth,1,10\ndepth,1,10\n\n" + HEAD + "2,3,100\n4,5,80\n",
    "ngspice": "Circuit: rc\nDoing analysis at TEMP = 27.0 and TNOM = 27.0\nNo. of Data Rows : 2\n     rc\n--------\nIndex   width    depth    stress   \n--------\n0\t2.0e+00\t3.0e+00\t1.0e+02\t\n\f\nIndex   width    depth    stress   \n--------\n1\t4.0e+00\t5.0e+00\t8.0e+01\t\n\nTotal time (seconds) = 0\nStack = 0 bytes.\n",
    "Fluent": '"report"\n("Iteration" "depth" "width" "stress")\n1 3 2 100\n2 5 4 80\n',
    "COMSOL's points": "% width (mm)   depth (mm)   stress (MPa), Point: 3\n2   3   100\n4   5   80\n",
    "data.table": "   width depth stress\n1: 2 3 100\n2: 4 5 80\n",
    "ngspice's axis twice": " width  depth  width  stress \n 2 3 2 100 \n 4 5 4 80 \n",
}
WRONG = {
    "a blank between spaces": ("width  depth  stress  seconds\n2  3  101.5  12\n4  5         600\n", "row 3 has 3 cells"),
    "a short row between spaces": ("width depth stress\n2 3 100\n4 5\n", "row 3 has 2 cells"),
    "a decimal comma in a failed run": (HEAD + "2,3,100\n4,5,3,\n", "row 3 has 4 cells"),
    "decimal commas behind a count": (HEAD + "1,2,10,5\n2,3,20,25\n3,4,30,75\n", "row 2 has 4 cells"),
    "a decimal comma in place of a note": ("width,depth,stress,note\n2,3,10.5,a\n2.5,3,5,20.25\n", "may mark decimals"),
    "a decimal comma before a last comma": ("width,depth,stress,\n2,3,10.5,\n2.5,3.5,20,25\n", "may mark decimals"),
    "a second table of another output": ("# width depth stress\n2 3 100\n\n# width depth mass\n2 3 7\n", "another header"),
    "MATLAB's display": ("1.0e+03 *\n\n0.002 0.003 0.1\n0.004 0.005 0.08\n", "MATLAB's factor"),
    "only summaries": (",width,depth,stress\ncount,2,2,2\nmean,3,4,90\nstd,1.4,1.4,14\nmin,2,3,80\n", "labelled 'count'"),
    "a lost input": (HEAD + "2,3,100\n4,80\n", "row 3 has 2 cells"),
    "a header that is too wide": ("case,width,depth,stress,mass\n2,3,100,1\n4,5,80,2\n", "row 2 has 4 cells"),
    "a header that is too narrow": (HEAD + "2,3,100,1\n4,5,80,2\n", "row 2 has 4 cells"),
    "a commented header that does not fit": ("# depth width\n2 3 100\n", "2 labels for 3 columns"),
    "a label with a space": ("case width depth stress note\nDP 1 2 3 100 ok\n", "row 2 has 6 cells|6 columns"),
    "one decimal comma": ("width\tdepth\tstress\n2\t3\t1.125\n4\t5\t2.375\n6\t7\t4,5\n", "decimals or thousands"),
    "one decimal comma elsewhere": ("width;depth;stress\n2;3,5;1.125\n4;5;2.375\n", "decimals or thousands"),
    "one decimal point": ("width;depth;stress\n2;3;1,125\n4;5;2,375\n6;7;4.5\n", "decimals or thousands"),
    "ditto marks": ('width,depth,stress,note\n2,3,100,a\n4,5,80,"\n6,7,70,"\n8,9,60,b\n', "ditto"),
    "ditto marks in front": ('note,width,depth,stress\na,2,3,100\n",4,5,80\n",6,7,70\n', "ditto"),
    "a mean of something else": ("case,width,depth,stress\nA,2,3,100\nB,4,5,80\nMean,3,4,97\n", "labelled 'Mean'"),
    "two units": (HEAD + "2,3,900 Pa\n4,5,1.5 kPa\n", "row 2 has the unit Pa, but row 3 has kPa"),
    "a unit in one cell": (HEAD + "2,3,900\n4,5,1.5 kPa\n", "row 2 has none"),
    "a unit unlike the header's": ("width,depth,stress [Pa]\n2,3,1.5 kPa\n", "the header has the unit Pa"),
    "a multiplier": (HEAD + "2,3,1.5k\n", "'1.5k' is not a number"),
    "a second header": ("# width depth stress\n2 3 100\n# depth width stress\n5 4 80\n", "another header"),
    "a second header in other units": ("width [mm],depth,stress\n2,3,100\nwidth [m],depth,stress\n5,4,80\n", "another header"),
    "a run above the header": ("2,3,100\n" + HEAD + "4,5,80\n", "above the header"),
    "a row with another separator": (HEAD + "2,3,100\n4;5;80\n6,7,70\n", "row 3"),
    "a label or a comment": ("case,width,depth,stress\nbase,2,3,100\n#2,4,5,80\n", "labelled #2 or a comment"),
    "two columns for one name": ("width,depth,stress (max),stress (min)\n2,3,100,1\n", "both named 'stress'"),
    "an unknown status": ("width,depth,stress,status\n2,3,100,7\n", "whether '7' is a good run"),
}  # fmt: skip


def table_of(runs):
    return np.hstack([runs.x, runs.y]).tolist()


@pytest.mark.parametrize("name", RIGHT)
@pytest.mark.filterwarnings("ignore::designs.DesignWarning")
def test_it_is_read_right(tmp_path, name):
    assert table_of(read(tmp_path, RIGHT[name], BEAM)) == TWO


@pytest.mark.parametrize("name", WRONG)
def test_it_says_why_not(tmp_path, name):
    with pytest.raises(DesignError, match=WRONG[name][1]):
        table_of(read(tmp_path, WRONG[name][0], BEAM))


@pytest.mark.parametrize(
    "mark",
    ["", "*", "NA", "n/a", "#N/A", "-", "--", "?", ".", "<NA>", "-nan(ind)", "-1.#IND", "#DIV/0!", "******", "failed"],
)
def test_the_usual_marks_for_no_value(tmp_path, mark):
    assert np.array_equal(read(tmp_path, f"{HEAD}2,3,{mark}\n4,5,80\n", BEAM).y, [[np.nan], [80]], equal_nan=True)


def test_a_first_run_that_failed_is_no_header(tmp_path):
    runs = read(tmp_path, "2 3 NaN NaN\n4 5 80 1.5\n", Space(BEAM.inputs, outputs=["stress", "mass"]))
    assert np.array_equal(table_of(runs), [[2, 3, np.nan, np.nan], [4, 5, 80, 1.5]], equal_nan=True)


def test_ansys_columns_go_by_number_too_and_have_units(tmp_path):
    runs = read(tmp_path, ANSYS, Space.box([1, 1], [10, 10], ["P1", "P2"], outputs=["P7"]))
    assert table_of(runs) == TWO and runs.units == {"P1": "mm", "P2": "mm", "P7": "MPa"}


def test_a_table_named_by_ansyss_comment_keeps_its_names_without_it(tmp_path):
    assert read(tmp_path, ANSYS, BEAM).header == ["Name", "P1 - width [mm]", "P2 - depth [mm]", "P7 - stress [MPa]"]


def test_ngspice_writes_a_complex_number_as_two_cells(tmp_path):
    text = (
        "Index   frequency       v(out)   \n------\n0\t1.0e+00\t9.9e-01,\t-6.2e-03\t\n1\t2.0e+00\t5e-01,\t2.5e-01\t\n"
    )
    runs = read(tmp_path, text, Space.box([1], [9], ["frequency"], outputs=["v(out)"]))
    assert runs.y[:, 0].tolist() == [0.99 - 0.0062j, 0.5 + 0.25j] and runs.units == {}


def test_names_that_differ_in_case_stay_apart(tmp_path):
    space = Space.box([0, 0], [9, 9], ["T", "t"])
    assert read(tmp_path, "t [s],T [K]\n1,2\n", space).x.tolist() == [[2, 1]]
    with pytest.raises(DesignError, match="No column is named 't'"):
        read(tmp_path, "T [K],u\n1,2\n", space)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (RIGHT["a run commented out"], "rows 3-4: commented out"),
        (RIGHT["summaries"], "rows 4-7: a summary"),
        (RIGHT["R without quotes"], "taken for their names"),
        ("width;depth;stress\n2;3;1.234\n4;5;999\n", "If it marks thousands"),
        (HEAD + "2,3,100\n4,5\n", "row 3 ends after its inputs"),
        (HEAD + "2,3,100\n4,5,-999\n", "-999 in row 3"),
        (HEAD + "1,2,10\n2,3,20\n3,1,35\n6,6,65\n", "Row 5 was read as a run, but holds the sums"),
        ("width,depth,stress,status\n2,3,100,done\n4,5,0,FAILED\n", "row 3 were not used"),
    ],
)
def test_what_may_be_a_run_is_never_skipped_or_taken_without_a_warning(tmp_path, text, said):
    with pytest.warns(DesignWarning, match=said):
        table_of(read(tmp_path, text, BEAM))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (RIGHT["more comments than rows"], "skipped rows 1-4 above the table"),
        (RIGHT["a footer"], "skipped the text in row 4"),
        (RIGHT["a comment after a run"], "the comment at the end of rows 2-3"),
        (RIGHT["a row of units"], "width in mm, depth in mm, stress in MPa"),
        ("2,3,100\n", "read as width, depth, stress"),
        ("width;depth;stress\n2;3;1,125\n", "',' was taken for the decimal mark"),
    ],
)
def test_what_is_skipped_or_assumed_is_said(tmp_path, caplog, text, said):
    _ = read(tmp_path, text, BEAM).units
    assert said in caplog.text
