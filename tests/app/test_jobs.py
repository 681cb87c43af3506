import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

from calibrate.app.jobs import Job
from calibrate.app.work import Tab, Work
from calibrate.errors import InputError


def run(steps):
    """In a thread, since Playwright may hold this one's event loop."""
    with ThreadPoolExecutor(1) as pool:
        pool.submit(asyncio.run, asyncio.wait_for(steps(), 60)).result()


async def until(holds):
    while not holds():
        await asyncio.sleep(0.002)


def work_with(compute, **options):
    work = Work()
    work.start_with({"x": 1})
    job = work.jobs["job"] = Job("job", compute, work.notify, **options)
    work.notify()
    return work, job


def test_a_late_result_of_earlier_inputs_is_never_shown():
    release, ended = Event(), Event()

    def double(inputs, progress):
        if inputs["x"] == 1:
            release.wait(60)
            ended.set()
        return 2 * inputs["x"]

    async def steps():
        work, job = work_with(double)
        work.change("x", {"x": 5})
        await until(lambda: job.fresh)
        release.set()
        await until(ended.is_set)
        await asyncio.sleep(0.05)
        assert (job.value, job.fresh) == (10, True)

    run(steps)


def test_a_mistake_keeps_the_last_result_as_stale_and_undo_needs_no_calculation():
    calls = []

    def root(inputs, progress):
        calls.append(inputs["x"])
        if inputs["x"] < 0:
            raise InputError("negative")
        return inputs["x"] ** 0.5

    async def steps():
        work, job = work_with(root)
        after = work.jobs["after"] = Job("after", lambda i, _: -i["job"], work.notify, (), job)
        await until(lambda: after.fresh)
        work.change("x", {"x": -4})
        assert job.stale and after.stale
        await until(lambda: job.error)
        assert (job.value, after.value, after.running) == (1, -1, False)
        work.undo()
        assert job.fresh and after.fresh and job.error is None
        assert calls == [1, -4]

    run(steps)


def test_cancel_ends_the_thread_and_the_job_can_start_again():
    ended, may_finish = Event(), Event()

    def endless(inputs, progress):
        try:
            while not may_finish.is_set():
                progress("Counting", 0.5)
                time.sleep(0.002)
        finally:
            ended.set()
        return "done"

    async def steps():
        _, job = work_with(endless)
        await until(lambda: (job.task, job.share) == ("Counting", 0.5))
        job.cancel()
        await until(ended.is_set)
        assert (job.running, job.value) == (False, None)
        may_finish.set()
        job.start()
        await until(lambda: job.value == "done")

    run(steps)


def test_a_fault_of_ours_is_shown_as_one():
    async def steps():
        _, job = work_with(lambda inputs, progress: 1 / 0)
        await until(lambda: job.error)
        assert "calibrate itself failed here (ZeroDivisionError" in str(job.error)

    run(steps)


def test_one_drag_is_one_step_and_a_duplicated_tab_goes_its_own_way():
    tab = Tab("view")
    work = tab.works["view"]
    work.start_with({"x": 0})
    for x in (1, 2, 3):
        work.change("x", {"x": x}, gesture=True)
    twin = tab.copy()
    work.undo()
    assert (work.inputs, twin.works["view"].inputs) == ({"x": 0}, {"x": 3})
    work.redo()
    assert work.inputs == {"x": 3}
