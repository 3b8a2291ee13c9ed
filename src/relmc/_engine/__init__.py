"""The engine: streams, threads, executors, intervals, stopping, progress and cancellation."""
