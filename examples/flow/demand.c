/* A structure function for relmc: a network fails when its working links cannot carry the demand. */
#include <stdint.h>
#include <string.h>

#define MAX_NODES 32

typedef struct {
    int nodes, demand;         /* flow goes from node 0 to the last */
    const int (*links)[3];     /* each link's ends and capacity */
} Network;

/* relmc calls this from several threads at once, so all that changes is on the stack. */
int falls_short(const uint8_t *failed, int count, void *data) {
    const Network *network = data;
    const int nodes = network->nodes, sink = nodes - 1;
    int room[MAX_NODES][MAX_NODES], flow = 0;
    if (nodes > MAX_NODES) return -1;
    memset(room, 0, nodes * sizeof room[0]);
    for (int j = 0; j < count; j++) {
        const int *link = network->links[j];
        if (failed[j]) continue;
        room[link[0]][link[1]] += link[2];
        room[link[1]][link[0]] += link[2];
    }
    while (flow < network->demand) {
        int from[MAX_NODES], queue[MAX_NODES] = {0}, queued = 1, amount = network->demand;
        for (int v = 0; v < nodes; v++) from[v] = v ? -1 : 0;
        for (int at = 0; at < queued && from[sink] < 0; at++)
            for (int v = 1; v < nodes; v++)
                if (from[v] < 0 && room[queue[at]][v] > 0) from[v] = queue[at], queue[queued++] = v;
        if (from[sink] < 0) return 1;
        for (int v = sink; v; v = from[v])
            if (room[from[v]][v] < amount) amount = room[from[v]][v];
        for (int v = sink; v; v = from[v]) room[from[v]][v] -= amount, room[v][from[v]] += amount;
        flow += amount;
    }
    return 0;
}
