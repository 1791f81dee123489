import pytest
from distributed import LocalCluster
from support import refusal

import recapture as rc
from recapture.analyses import simulation
from recapture.cli.front import CommandLine
from recapture.messages import _, speaking


@pytest.fixture
def refusing_method(monkeypatch):
    def refuse(study, settings):
        raise rc.InputError(_("Give {setting:tag_loss} below {most:.1f}.", most=0.5))

    monkeypatch.setattr(simulation, "implementation", lambda method: refuse)


def refusal_in_greek_on_the_command_line(**where):
    with speaking(language="el", front=CommandLine()):
        return refusal(rc.simulate, "removal", replicates=2, **where)


def test_a_cluster_speaks_as_the_caller_does(refusing_method):
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert refusal_in_greek_on_the_command_line(scheduler=cluster.scheduler_address) == "Give --tag-loss below 0,5."
