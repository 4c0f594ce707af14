"""No engine or cluster runs these files in the tests, so they are held to what the code needs."""

import re
from pathlib import Path

import pytest
import yaml

from service.settings import Settings
from service.version import __version__

ROOT = Path(__file__).parents[2]
(IMAGE_PORT,) = re.findall(r"^EXPOSE (\d+)$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


@pytest.fixture(scope="module")
def services():
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


@pytest.fixture(scope="module")
def cluster():
    documents = yaml.safe_load_all((ROOT / "deploy" / "kubernetes.yaml").read_text())
    return {document["kind"]: document for document in documents}


def test_the_image_runs_as_a_numbered_user_other_than_root():
    assert re.search(r"^USER [1-9]\d*:", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_composes_containers_are_read_only_and_have_time_to_finish(services):
    for service in services.values():
        assert service["read_only"]
        assert service["tmpfs"][0].startswith("/tmp:")
        assert int(service["stop_grace_period"].rstrip("s")) > Settings().shutdown_seconds


def test_compose_passes_on_only_settings_that_exist(services):
    known = {f"INFLEXION_{name.upper()}" for name in Settings.model_fields}
    assert services["app"]["environment"].keys() <= known


def test_the_proxy_is_the_only_way_in_and_leads_to_the_replicas(services):
    proxy = services["proxy"]
    mounted = {
        inside: (ROOT / outside).read_text()
        for outside, inside, _ in (volume.split(":") for volume in proxy["volumes"])
    }
    configuration = proxy["entrypoint"][-1]
    assert "ports" not in services["app"]
    assert f"listen {proxy['ports'][0].rpartition(':')[2]};" in mounted[configuration]
    assert f"server app:{IMAGE_PORT} " in mounted[configuration.replace("nginx", "replicas")]


def test_the_clusters_objects_refer_to_each_other(cluster):
    deployment = cluster["Deployment"]
    labels = deployment["spec"]["template"]["metadata"]["labels"]
    assert deployment["spec"]["selector"]["matchLabels"] == labels
    assert cluster["Service"]["spec"]["selector"] == labels
    target = cluster["HorizontalPodAutoscaler"]["spec"]["scaleTargetRef"]
    assert target["name"] == deployment["metadata"]["name"]


def test_the_pod_fits_the_service_that_it_runs(cluster, client):
    pod = cluster["Deployment"]["spec"]["template"]["spec"]
    (container,) = pod["containers"]
    pause = int(container["lifecycle"]["preStop"]["exec"]["command"][1])
    assert container["image"].endswith(f":{__version__}")
    assert container["ports"] == [{"name": "http", "containerPort": int(IMAGE_PORT)}]
    assert "cpu" in container["resources"]["requests"]  # The autoscaler needs this.
    assert pod["terminationGracePeriodSeconds"] > pause + Settings().shutdown_seconds
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        assert client.get(container[probe]["httpGet"]["path"]).status_code == 200


def test_the_addresses_given_for_grafana_are_those_of_the_deployments(services, cluster):
    recipes = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
    assert f"`http://proxy:{services['proxy']['ports'][0].rpartition(':')[2]}`" in recipes
    assert f"`http://{cluster['Service']['metadata']['name']}`" in recipes
    assert cluster["Service"]["spec"]["ports"][0]["port"] == 80
