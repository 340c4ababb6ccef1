package dev.quiesce.gc;

import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.quiesce.support.base.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.function.Executable;

/** Runs parts of a test on other threads, and brings back their failures. */
final class Workers {
    private Workers() {}

    record Worker(Thread thread, FutureTask<Void> result) {
        /** Returns once the worker is parked in one of the library's polling waits, and fails if it ends instead. */
        void awaitPolling() {
            Wait.until(() -> thread.getState() == Thread.State.TIMED_WAITING || result.isDone());
            assertFalse(result.isDone(), "the worker did not wait");
        }

        void join() throws Exception {
            thread.join();
            result.get();
        }
    }

    static Worker start(Executable work) {
        FutureTask<Void> result = new FutureTask<>(() -> {
            try {
                work.execute();
                return null;
            } catch (Throwable failure) {
                throw new AssertionError(failure);
            }
        });
        Thread thread = new Thread(result, "worker");
        thread.setDaemon(true);
        thread.start();
        return new Worker(thread, result);
    }

    static void runAll(int count, IntConsumer work) throws Exception {
        List<Worker> workers = new ArrayList<>();
        for (int index = 0; index < count; index++) {
            int number = index;
            workers.add(start(() -> work.accept(number)));
        }
        for (Worker worker : workers) {
            worker.join();
        }
    }
}
