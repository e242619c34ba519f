"""A contract for import-linter, whose own patterns cannot match part of a name."""

from importlinter import Contract, ContractCheck, output


class UnderscoresStayInside(Contract):
    """What begins with an underscore is imported only from within the package that holds it."""

    def check(self, graph, verbose):
        leaks = []
        for importer in sorted(graph.modules):
            for imported in graph.find_modules_directly_imported_by(importer):
                # The owner is what comes before the last underscore.
                owner = imported.rpartition("._")[0]
                if owner and not f"{importer}.".startswith(f"{owner}."):
                    leaks.append(f"{importer} -> {imported}")
        return ContractCheck(kept=not leaks, metadata={"leaks": leaks})

    def render_broken_contract(self, check):
        for leak in check.metadata["leaks"]:
            output.print_error(leak)
