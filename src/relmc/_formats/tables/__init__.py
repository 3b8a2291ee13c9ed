"""Tables as people save them: edge lists and the data of components."""
