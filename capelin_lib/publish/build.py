"""The pipeline: plan the runs, execute those that are not cached, render, and publish."""

import contextlib
import hashlib
import json
import shutil
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from functools import cache, partial
from pathlib import Path
from typing import Any

import nbformat

from capelin_lib._cores import CORES
from capelin_lib.data import sources
from capelin_lib.errors import require
from capelin_lib.publish import beside, cells, downloads, handout, reads, reference, results, settings
from capelin_lib.publish.jobs import Job, digest
from capelin_lib.publish.output import Output
from capelin_lib.publish.progress import Progress
from capelin_lib.publish.project import RESULTS_PARAMETER, Chapter, Project, is_project
from capelin_lib.publish.render import render

RENDERED = "rendered"  # in the cache, beside the runs
SWEEP = results.COMBINED, results.COMPARISON  # what many runs have beside their folders
STAGED = "staged"  # in the scratch folder: what is to become the output folder


def build(
    project: Project,
    chapter: Chapter | None,
    given: Mapping[str, Any],
    out: Path,
    workers: int | None = None,
    *,
    force: bool = False,
) -> list[Path]:
    """Publish one chapter, or the whole book if it is None. Return the files for a reader to open."""
    chapters = [chapter] if chapter else project.book_chapters()
    variants = settings.variants(project, chapters, given)
    resolve = cache(sources.resolve)  # one look at the files and the network serves every chapter
    plans = [_plan(chapters, variant, resolve) for variant in variants]
    jobs = {job.fingerprint: job for plan in plans for job in plan}
    pages = {name: hashlib.sha256(content).hexdigest() for name, content in project.sources.items()}
    records, launch = [job.record for job in jobs.values()], downloads.binder(project.config)
    stamp = digest(
        [pages, launch, reference.citation(), [variant.folder for variant in variants], records, list(jobs)]
    )
    output = Output(out, chapter.name if chapter else "book")
    _require_safe(output, variants, plans)
    changed = {
        key for key in jobs if force or jobs[key].chapter.calls_programs or not reads.unchanged(output.cache / key)
    }
    stale = {key: job for key, job in jobs.items() if changed & {key, *(each.fingerprint for each in job.after)}}
    # Every input is checked before the first kernel starts, and before the output folder exists.
    pending = {key: cells.to_run(job) for key, job in stale.items()}
    workers, page = workers or CORES, f"{chapter.name if chapter else 'index'}.html"

    with output.claimed(), contextlib.closing(Progress(len(pending))) as progress:
        if not stale and output.is_current(stamp):
            progress.tell("Nothing has changed.")
        else:
            if unchanged := [job.label for key, job in jobs.items() if key not in pending]:
                progress.tell(f"No need to run {', '.join(unchanged)}")
            output.forget(stale)
            _execute([(jobs[key], notebook) for key, notebook in pending.items()], output, workers, progress)
            progress.close()
            progress.tell("Rendering the pages")
            staged, public = output.scratch / STAGED, handout.for_the_web(project)
            for name, why in public.left_out.items():
                if why == handout.SOLVED or (name.startswith("book/") and why == handout.UNUSED):
                    progress.tell(f"{name} is not published: {why}.")
            folders = [staged / variant.folder for variant in variants]
            assemble = partial(_assemble, project, public, output, not chapter)
            if len(plans) == 1:  # a signal stops this thread at once, and no other
                assemble(plans[0], folders[0])
            else:
                with _pool(workers) as pool:
                    _finish([pool.submit(assemble, *each) for each in zip(plans, folders, strict=True)])
            if len(variants) > 1:
                from capelin_lib.publish import comparison  # Matplotlib is slow to import

                results.combine(variants, staged)
                comparison.write(variants, page, staged)
            for name, place in output.publish(staged, stamp).items():
                progress.tell(f"Your own {name} is kept as {place}")
            for entry in (output.cache / RENDERED).iterdir():
                if entry.name not in {folder.name for folder in folders}:
                    shutil.rmtree(entry)
            for entry in output.cache.iterdir():
                if entry.name not in (*jobs, RENDERED):
                    shutil.rmtree(entry)
    combined = [out / name for name in SWEEP if len(variants) > 1 and (out / name).is_file()]
    return [out / variant.folder / "html" / page for variant in variants] + combined


def _plan(chapters: Sequence[Chapter], variant: settings.Variant, resolve: Callable[[str], str]) -> list[Job]:
    def job(chapter: Chapter, after: tuple[Job, ...] = ()) -> Job:
        label = f"{chapter.name} ({variant.folder})" if variant.folder else chapter.name
        return Job.prepare(chapter, variant.given[chapter.name], resolve, after=after, label=label)

    first = {chapter.name: job(chapter) for chapter in chapters if not chapter.summarises}
    return [first.get(chapter.name) or job(chapter, tuple(first.values())) for chapter in chapters]


def _require_safe(output: Output, variants: Sequence[settings.Variant], plans: Sequence[Sequence[Job]]) -> None:
    """Refuse an output folder in which this build would cost the reader something."""
    folder = output.folder.resolve()
    for root in filter(is_project, folder.parents):
        among = any((root / name).is_relative_to(folder) for name in Project(root).files)
        require(not among, f"{output.folder} holds the book's sources. Give --out a folder of its own.")
    planned: dict[str, bytes | None] = dict.fromkeys(SWEEP) if len(variants) > 1 else {}
    for variant, plan in zip(variants, plans, strict=True):
        files: dict[str, bytes | None] = {"html/index.html": None, "results/answers.csv": None}
        for job in plan:
            name = job.chapter.name
            files |= dict.fromkeys([f"html/{name}.html", f"notebooks/{name}.ipynb", f"results/{name}/run.json"])
            files |= {f"notebooks/{each}": text for each, text in job.chapter.uses.items() if each.endswith(".py")}
        planned |= {f"{variant.folder}/{name}".lstrip("/"): content for name, content in files.items()}
    output.require_room({name: content for name, content in planned.items() if not output.is_source(name)})
    require(
        not (any(job.falls_back for plan in plans for job in plan) and results.from_the_survey(output.folder)),
        f"The survey cannot be had just now, and {output.folder} holds results from it, which are kept. "
        "Try again online, or choose another --out for the simulated stock.",
    )


def _execute(pending: Sequence[tuple[Job, Any]], output: Output, workers: int, progress: Progress) -> None:
    if not pending:
        return
    from capelin_lib.publish.execute import Kernels  # Papermill is slow to import

    kernels = Kernels()

    def run(job: Job, notebook: Any) -> None:
        started = time.monotonic()
        progress.at(job.label, "starting")
        folder = output.scratch / job.fingerprint
        (folder / "results").mkdir(parents=True)
        given, settled = dict(job.given), notebook.metadata.pop("settled", {})
        if job.after:
            given[RESULTS_PARAMETER] = str(output.scratch / f"{job.fingerprint}-others")
            results.gather(_results(job.after, output), Path(given[RESULTS_PARAMETER]))
        executed = kernels.run(
            job.label, notebook, job.chapter.uses, given, folder, partial(progress.at, job.label)
        )
        for cell in executed.cells:
            for said in (part.text for part in cell.get("outputs", []) if part.get("name") == "stderr"):
                progress.tell(f"{job.label}: warning: {said.strip()}")
            if "injected-parameters" in cells.tags(cell):  # the folder is named as it will be published
                cells.set_values(cell, given | settled | ({RESULTS_PARAMETER: "../results"} if job.after else {}))
        nbformat.write(executed, folder / "notebook.ipynb")
        folder.rename(output.cache / job.fingerprint)  # so the cache holds whole runs or nothing
        progress.done(job.label, time.monotonic() - started)

    # So that no core idles at the end, the slow chapters start first, and then the later ones, which do more.
    ordered = sorted(pending, key=lambda item: item[0].chapter.seconds)[::-1]
    with _pool(workers, kernels.stop) as pool:
        for summaries in (False, True):
            _finish([pool.submit(run, *item) for item in ordered if bool(item[0].after) == summaries])


@contextlib.contextmanager
def _pool(workers: int, stop: Callable[[], None] = lambda: None) -> Iterator[ThreadPoolExecutor]:
    """After a failure or Ctrl-C, it starts no more work, and calls ``stop`` to end what has begun."""
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield pool
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            stop()
            raise


def _finish(waiting: Collection[Future[None]]) -> None:
    """Wait for them all, or the first to fail. On Windows Ctrl-C cannot interrupt a wait, so each is short."""
    while waiting:
        done, waiting = wait(waiting, timeout=0.2, return_when=FIRST_EXCEPTION)
        for future in done:
            future.result()


def _assemble(
    project: Project, public: handout.Handout, output: Output, whole_book: bool, plan: Sequence[Job], target: Path
) -> None:
    results.gather(_results(plan, output), target / "results")
    (target / "notebooks").mkdir()
    notebooks, inputs = {}, dict[str, str]()
    for job in plan:
        name, executed = job.chapter.name, nbformat.read(output.cache / job.fingerprint / "notebook.ipynb", 4)
        notebooks[name] = cells.with_prose(job, executed)
        nbformat.write(notebooks[name], target / "notebooks" / f"{name}.ipynb")
        read = job.record_with(reads.recorded(output.cache / job.fingerprint))
        inputs |= read["inputs"]
        record = json.dumps(read, indent=2, ensure_ascii=False)
        (target / "results" / name / "run.json").write_text(f"{record}\n", encoding="utf-8")
    used = {f"notebooks/{name}" for job in plan for name in job.chapter.uses}
    for name, content in (public.files | public.unused).items():
        if name in used and not (target.name == STAGED and output.is_source(name)):
            beside.write({name: content}, target)
    generated = reference.pages(plan, inputs) if whole_book else None
    render(project, notebooks, public.files, generated, output.cache / RENDERED / target.name, target)


def _results(jobs: Sequence[Job], output: Output) -> dict[str, Path]:
    return {job.chapter.name: output.cache / job.fingerprint / "results" for job in jobs}
