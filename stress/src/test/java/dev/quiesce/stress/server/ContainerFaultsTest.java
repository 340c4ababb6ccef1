package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertAtMost;
import static dev.quiesce.contract.Eventually.await;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotSame;

import dev.quiesce.Retained;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import dev.quiesce.engine.fence.Fences;
import dev.quiesce.rcu.Rcu;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Faults that the contract suite rules out for domains, ruled out for Swapper, Storage and the life lock. */
class ContainerFaultsTest {
    private final Resource first = new Resource();

    static Stream<Subject> containers() {
        return Arrays.stream(Subject.values()).filter(subject -> !subject.isDomain());
    }

    @ParameterizedTest
    @MethodSource("containers")
    void eightWritersFlatOutKeepFewValuesAlive(Subject subject) throws InterruptedException {
        AtomicLong live = new AtomicLong(1);
        LongAccumulator peak = new LongAccumulator(Math::max, 0);
        class Buffer implements AutoCloseable {
            @Override
            public void close() {
                live.decrementAndGet();
            }
        }
        try (Shared<Buffer> shared = subject.share(new Buffer());
                Fixture threads = new Fixture(Rcu::newDomain)) {
            threads.inParallel(8, () -> {
                for (int i = 0; i < 5_000; i++) {
                    peak.accumulate(live.incrementAndGet());
                    shared.replace(new Buffer());
                }
            });
        }
        assertAtMost(64, peak.get(), "live values");
        assertEquals(0, live.get());
    }

    @ParameterizedTest
    @MethodSource("containers")
    void lastValueOfAWriterThatParksForGoodIsDisposedWhenItsReaderLeaves(Subject subject) {
        try (Shared<Resource> shared = subject.share(first);
                Worker writer = new Worker("writer")) {
            try (Retained<Resource> guard = shared.acquire()) {
                subject.replaceUnderAReader(shared, writer);
                first.use();
            }
            if (subject == Subject.STORAGE && !Fences.SWEEPS_HAVE_BARRIER) {
                shared.read(Resource::use); // Only the heavy barrier can take a cached value from a live thread.
            }
            first.awaitDisposal();
        }
    }

    @ParameterizedTest
    @MethodSource("containers")
    void aHundredThousandGuardsNestWithoutWrapping(Subject subject) {
        try (Shared<Resource> shared = subject.share(first);
                Worker writer = new Worker("writer")) {
            Deque<Retained<Resource>> guards =
                    Stream.generate(shared::acquire).limit(100_000).collect(Collectors.toCollection(ArrayDeque::new));
            subject.replaceUnderAReader(shared, writer);
            while (!guards.isEmpty()) {
                first.use();
                guards.removeLast().close();
            }
        }
        first.assertDisposedOnce();
    }

    @ParameterizedTest
    @EnumSource(names = {"SWAPPER", "STORAGE"})
    void aHundredThousandUpdatesUnderALockThatTheReaderWantsNeitherHangNorWrap(Subject subject) {
        try (Shared<Resource> shared = subject.share(first);
                Worker reader = new Worker("reader");
                Worker writer = new Worker("writer")) {
            CountDownLatch lock = new CountDownLatch(1);
            Worker.Step<Void> reading = reader.start(() -> shared.read(resource -> {
                        await(lock);
                        resource.use();
                    }))
                    .assertBlocked();
            writer.run(() -> IntStream.range(0, 100_000).forEach(i -> shared.replace(new Resource())));
            lock.countDown();
            reading.join();
        }
        first.assertDisposedOnce();
    }

    @ParameterizedTest
    @EnumSource(names = {"SWAPPER", "LIFE_LOCK"})
    void readersGoOnWhileADisposerIsStuck(Subject subject) {
        Blocker slow = new Blocker();
        try (Shared<Resource> shared = subject.share(slow);
                Worker writer = new Worker("writer")) {
            shared.read(resource -> subject.replaceUnderAReader(shared, writer));
            slow.awaitBegun();
            shared.read(Resource::use);
            slow.release();
        }
        assertNotSame(Thread.currentThread(), slow.disposedBy());
    }

    @ParameterizedTest
    @MethodSource("containers")
    void racingReadersNeverSeeADisposedValue(Subject subject) throws Exception {
        Reloads.run(subject, 100, Resource::new, Resource::use);
    }
}
