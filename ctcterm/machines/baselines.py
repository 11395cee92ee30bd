"""A machine's baseline, kept between runs."""

from pathlib import Path

from ctcterm.diagnosis.baseline import Baseline, merge_documents
from ctcterm.files.baselines import BaselineFile, baseline_text, load_baseline_file
from ctcterm.files.disk import dated_path, replacing, write_text
from ctcterm.files.sharing import one_at_a_time
from ctcterm.machines.machine import Machine
from ctcterm.model.errors import UsageError


def read_baseline(path: Path) -> tuple[Baseline, BaselineFile]:
    content = load_baseline_file(path)
    try:
        return Baseline.from_document(content.learned), content
    except ValueError as error:
        raise UsageError(f"{path} is damaged: {error}") from None


class KeptBaseline:
    """Opening one writes nothing. Whoever teaches `baseline` must not do so during `save`."""

    def __init__(self, machine: Machine, *, fresh: bool = False) -> None:
        """With `fresh` it begins empty, and the stored one is set aside only by the first save."""
        self.machine = machine
        self.set_aside: Path | None = None  # where the one before has gone
        self._replaces = fresh
        self._begin(*(_empty() if fresh else self._load()))

    def _begin(self, baseline: Baseline, content: BaselineFile) -> None:
        self.baseline = baseline
        self.recordings = list(content.recordings)  # add to it each one that is learned from
        self._saved = BaselineFile(content.learned, list(content.recordings))

    def _present(self) -> BaselineFile:
        return BaselineFile(self.baseline.as_document(), list(self.recordings))

    def _load(self) -> tuple[Baseline, BaselineFile]:
        path, name = self.machine.baseline_file, self.machine.name
        try:
            return read_baseline(path) if path.exists() else _empty()
        except UsageError as error:
            problem = str(error).removesuffix(". Check the name")
            raise UsageError(
                f"the baseline of {name} cannot be used, and is left alone: {problem}. "
                f"Mend that file, or set it aside with `ctcterm learn SOURCE --machine {name} "
                "--fresh`"
            ) from None

    def add(self, other: Baseline) -> None:
        """`baseline` is then another object, which also holds what `other` has learned."""
        documents = (each.as_document() for each in (Baseline(), other, self.baseline))
        self.baseline = Baseline.from_document(merge_documents(*documents))

    def save(self) -> None:
        """Add what was learned since the last save to what is stored now."""
        ours = self._present()
        if ours == self._saved and not self._replaces:
            return
        with one_at_a_time():
            self._check_remembered()
            content = ours if self._replaces else self._merged(ours)
            self._check_readable(content)
            text = baseline_text(content)
            if self._replaces:
                self._copy_aside()
            write_text(self.machine.baseline_file, text)
        self._saved, self._replaces = ours, False

    def _merged(self, ours: BaselineFile) -> BaselineFile:
        base, (_, theirs) = self._saved, self._load()
        added = ours.recordings[len(base.recordings) :]
        if not set(added).isdisjoint(theirs.recordings):
            raise UsageError(
                "nothing was learned, as another ctcterm has learned from the same recording "
                "meanwhile. Run it again"
            )
        learned = ours.learned
        if theirs.learned != base.learned:
            learned = merge_documents(base.learned, ours.learned, theirs.learned)
        return BaselineFile(learned, [*theirs.recordings, *added])

    def start_afresh(self) -> None:
        """`baseline` is then another, empty object. The stored one is set aside."""
        with one_at_a_time():
            self._check_remembered()
            self._copy_aside()
            write_text(self.machine.baseline_file, baseline_text(_empty()[1]))
        self._replaces = False
        self._begin(*_empty())

    def _check_readable(self, content: BaselineFile) -> None:
        """One absurd reading must not cost all that was learned before it."""
        try:
            Baseline.from_document(content.learned)
        except ValueError as error:
            raise UsageError(
                f"what was learned of {self.machine.name} is not saved, as it could not be read "
                f"again: {error}. The stored baseline is as it was"
            ) from None

    def _check_remembered(self) -> None:
        if not self.machine.folder.exists():
            raise UsageError(f"{self.machine.name} has been forgotten meanwhile")

    def _copy_aside(self) -> None:
        if (path := self.machine.baseline_file).exists():
            aside = dated_path(self.machine.folder / "old-baselines", "baseline", ".json")
            with replacing(aside) as scratch:
                scratch.write_bytes(path.read_bytes())
            self.set_aside = aside


def _empty() -> tuple[Baseline, BaselineFile]:
    baseline = Baseline()
    return baseline, BaselineFile(baseline.as_document())
