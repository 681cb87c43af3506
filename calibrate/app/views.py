"""The page's views. Each module has `build(view)`, and is imported when it is first opened."""

VIEWS = {
    "calibrate": ("Calibrate", "calibrate.app.study.view"),
    "member": ("Check a member", "calibrate.app.member.view"),
    "fit": ("Fit", "calibrate.app.fit"),
    "analyse": ("Analyse", "calibrate.app.analyse.view"),
}
