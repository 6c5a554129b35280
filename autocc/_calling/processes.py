import multiprocessing
def start_context(pickled):
    return multiprocessing.get_context()
def stop_at_once(executor):
    executor.shutdown(cancel_futures=True)
