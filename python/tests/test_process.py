"""Signals, fork, exit and memory limits, each in an interpreter of its own."""

import pytest
from helpers import run_python


def test_ctrl_c_raises_and_leaves_the_solver_usable():
    program = """
        import os, signal, threading, time, trigsat
        from helpers import GUARD, endless

        def press(conflicts):
            while solver.accum_stats()["conflicts"] == conflicts:
                time.sleep(0.001)
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        solver = trigsat.Solver(bootstrap_with=endless(), threads=2)
        for _ in range(2):
            threading.Thread(target=press, args=[solver.accum_stats()["conflicts"]]).start()
            try:
                solver.solve([GUARD])
            except KeyboardInterrupt:
                print(solver.get_status(), solver.solve([-GUARD]))
    """
    assert run_python(program).split() == ["None", "True"] * 2


def test_a_handler_may_interrupt():
    program = """
        import signal, trigsat
        from helpers import GUARD, endless

        solver = trigsat.Solver(bootstrap_with=endless(), threads=1)
        signal.signal(signal.SIGALRM, lambda *_: solver.interrupt())
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        print(solver.solve([GUARD]))
    """
    assert run_python(program) == "None"


def test_a_formula_that_a_signal_cuts_into_is_added_whole():
    # The handler sees the count change once the clauses are read, while they go to the library.
    program = """
        import signal, trigsat

        def once(*_):
            if solver.nof_clauses():
                signal.signal(signal.SIGALRM, signal.SIG_IGN)
                raise KeyboardInterrupt

        solver = trigsat.Solver(threads=1)
        signal.signal(signal.SIGALRM, once)
        signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
        try:
            solver.append_formula([[-v, v + 1] for v in range(1, 200000)])
            signal.pause()
        except KeyboardInterrupt:
            print(solver.solve([1, -200000]))
    """
    assert run_python(program) == "False"


def test_import_loads_no_library():
    program = """
        import trigsat
        loaded = lambda: "libtrigsat" in open("/proc/self/maps").read()
        print(loaded(), trigsat.solve([[1]]), loaded())
    """
    assert run_python(program) == "False [1] True"


@pytest.mark.parametrize(("method", "solves_first"), [("fork", False), ("fork", True), ("spawn", True)])
def test_multiprocessing(method, solves_first):
    program = f"""
        import multiprocessing, trigsat
        from helpers import pigeons

        if {solves_first}:
            assert trigsat.solve(pigeons(6)) == "UNSAT"
        with multiprocessing.get_context("{method}").Pool(2) as pool:
            print(pool.map(trigsat.solve, [[[1], [-2]], pigeons(6), [[-1]]]), trigsat.solve([[1]]))
    """
    assert run_python(program) == "[[1, -2], 'UNSAT', [-1]] [1]"


def test_a_solver_from_before_fork_names_spawn():
    program = """
        import os, threading, time, trigsat
        from helpers import GUARD, endless

        idle, busy = (trigsat.Solver(bootstrap_with=endless(), threads=1) for _ in range(2))
        assert idle.solve([-GUARD])
        threading.Thread(target=busy.solve, args=[[GUARD]], daemon=True).start()
        while not busy.accum_stats()["conflicts"]:
            time.sleep(0.001)
        if os.fork() == 0:
            for call in (idle.get_model, idle.solve, idle.accum_stats, idle.set_phases, busy.solve):
                try:
                    call()
                except RuntimeError as error:
                    print("spawn" in str(error))
            idle.delete()
            print(trigsat.solve([[1]]), flush=True)
            os._exit(0)
        assert os.wait()[1] == 0 and idle.solve([-GUARD])
        # The program ends while the other thread is still in its call.
    """
    assert run_python(program).split() == ["True"] * 5 + ["[1]"]


@pytest.mark.parametrize(
    ("environment", "keywords", "named"),
    [
        ({}, "memory='48M'", "option memory"),
        ({}, "memory=48 << 20", "option memory"),
        ({"SLURM_JOB_ID": "1", "SLURM_MEM_PER_NODE": "100"}, "", "Slurm"),
    ],
)
def test_a_formula_beyond_the_memory_limit_raises(monkeypatch, environment, keywords, named):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    program = f"""
        import trigsat

        solver = trigsat.Solver({keywords})
        try:
            for first in range(1, 2_000_000, 50_000):
                solver.append_formula([-v, v + 1, v + 2] for v in range(first, first + 50_000))
                assert solver.solve()
        except MemoryError as error:
            print(error)
        solver.delete()
        assert trigsat.solve([[1]], {keywords}) == [1]
    """
    assert named in run_python(program)
