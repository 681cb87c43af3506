"""The page's views. Each module has `build(view)`, and is imported when it is first opened."""

VIEWS = {
    "calibrate": ("Calibrate", "calibrate.app.study.view"),
}
