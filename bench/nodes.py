"""Runs a Ray cluster on this machine until standard input closes, and prints its address.

Each argument is the number of cores of a node.
"""

import sys

from ray.cluster_utils import Cluster

STORE_BYTES = 1 << 30

head = {"num_cpus": 0, "include_dashboard": False, "object_store_memory": STORE_BYTES}
cluster = Cluster(True, head_node_args=head)
for cores in sys.argv[1:]:
    cluster.add_node(num_cpus=int(cores), object_store_memory=STORE_BYTES)
print(cluster.address, flush=True)
sys.stdin.read()
cluster.shutdown()
