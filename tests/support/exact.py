import relmc


def exact(system, q):
    return relmc.failure_probability(relmc.Model(system, q), method="exact").value
