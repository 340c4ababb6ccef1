package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Eventually.await;
import static dev.quiesce.contract.Eventually.eventually;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Blocker;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A disposer that hangs holds up no other object, and is reported. */
class BlockedDisposerTest {
    private static final Duration PROMISED = Duration.ofSeconds(1);

    private final Blocker hung = new Blocker();
    private final List<Resource> others =
            Stream.generate(Resource::new).limit(20).toList();
    private final List<AutoCloseable> opened = new ArrayList<>();

    @AfterEach
    void releaseAndClose() throws Exception {
        hung.release();
        for (AutoCloseable next : opened) {
            next.close();
        }
    }

    @ParameterizedTest
    @EnumSource(names = "LIFE_LOCK", mode = EnumSource.Mode.EXCLUDE)
    void twentyOthersAreDisposedWithinASecondAndOneWarningHasItsStack(Subject subject) {
        String name = "hung-" + subject;
        DomainOptions options = DomainOptions.defaults().withName(name).withStallWarning(Duration.ofSeconds(1));
        Shared<Resource> shared = open(subject.share(hung, options));
        try (CapturedLog log = new CapturedLog()) {
            replaceUnderReaders(subject, shared);
            awaitOthers();
            eventually("it is reported", () -> !log.entries("has blocked").isEmpty());
            Resource later = new Resource();
            shared.replace(later);
            shared.replace(new Resource());
            later.awaitDisposal();
            hung.release();
            hung.awaitDisposal();
            String thread = hung.disposedBy().getName();
            assertMentions(log.awaitOnly("thread " + thread + " for"), "WARN", name, "Blocker.close");
        }
    }

    /** Each value has a reader that then dies, so that no subject can dispose of it on the writer's thread. */
    private void replaceUnderReaders(Subject subject, Shared<Resource> shared) {
        List<Worker> readers = new ArrayList<>();
        List<AutoCloseable> guards = new ArrayList<>();
        for (Resource next :
                Stream.concat(others.stream(), Stream.of(new Resource())).toList()) {
            Worker reader = new Worker("reader");
            readers.add(reader);
            guards.add(reader.call(shared::acquire));
            shared.replace(next);
        }
        for (int index = 0; index < readers.size(); index++) {
            readers.get(index).run(guards.get(index)::close);
            readers.get(index).close();
            if (subject == Subject.STORAGE) {
                hung.awaitBegun(); // It has no batches, and takes dead readers' values in any order.
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "qsbr", "hazptr", "epoch"})
    void batchThatAUsersThreadBeganIsFinishedByAnother(String strategy) {
        ReclamationDomain domain = open(ReclamationDomain.create(strategy));
        Worker user = open(new Worker("user"));
        Worker.Step<Long> reclaiming = user.submit(() -> {
            domain.retire(hung);
            others.forEach(domain::retire);
            return domain.reclaim();
        });
        awaitOthers();
        CompletableFuture<Void> barrier = domain.barrierAsync();
        assertFalse(barrier.isDone(), "A barrier must still wait for the one that hangs");
        hung.release();
        reclaiming.join();
        eventually("the barrier completes", barrier::isDone);
    }

    @Test
    void everyOtherSubjectGoesOnWhileAllTheUsualThreadsHang() {
        List<Blocker> blockers = List.of(hung, new Blocker(), new Blocker());
        for (Blocker blocker : blockers) {
            opened.add(0, blocker::release);
            open(ReclamationDomain.create("rcu")).retire(blocker);
            blocker.awaitBegun();
        }
        for (int index = 0; index < others.size(); index++) {
            Subject subject = List.of(Subject.values()).get(index % Subject.values().length);
            Shared<Resource> shared = open(subject.share(others.get(index)));
            try (Worker reader = new Worker("reader")) {
                reader.run(() -> shared.read(Resource::use));
                shared.replace(new Resource());
            }
        }
        awaitOthers();
    }

    @Test
    void rowOfDisposersThatHangIsPassed() {
        ReclamationDomain domain = open(ReclamationDomain.create("rcu"));
        for (int count = 0; count < 7; count++) {
            Blocker blocker = new Blocker();
            opened.add(0, blocker::release);
            domain.retire(blocker);
        }
        others.forEach(domain::retire);
        others.forEach(Resource::awaitDisposal);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void executorWhoseOnlyThreadHangsHoldsUpNoDomainThatUsesIt(boolean sameDomain) {
        DomainOptions options = DomainOptions.defaults().withExecutor(pool(1));
        ReclamationDomain domain = open(ReclamationDomain.create("rcu", options));
        domain.retire(hung);
        hung.awaitBegun();
        ReclamationDomain next = sameDomain ? domain : open(ReclamationDomain.create("hazptr", options));
        others.forEach(next::retire);
        others.forEach(Resource::awaitDisposal);
    }

    /** No close ends until all sixteen have begun. */
    @ParameterizedTest
    @EnumSource(names = {"RCU", "QSBR", "HAZPTR", "EPOCH", "SWAPPER"})
    void sixteenSlowClosesOfOneBatchRunAtOnceOnSixteenThreadsOfTheExecutor(Subject subject) {
        CountDownLatch begun = new CountDownLatch(16);
        Set<String> threads = ConcurrentHashMap.newKeySet();
        class Slow implements AutoCloseable {
            @Override
            public void close() {
                threads.add(Thread.currentThread().getName());
                begun.countDown();
                await(begun);
            }
        }
        Shared<AutoCloseable> shared =
                open(subject.share(new Slow(), DomainOptions.defaults().withExecutor(pool(16))));
        shared.read(first -> {
            for (int count = 1; count < 16; count++) {
                shared.replace(new Slow());
            }
            shared.replace(new Resource());
        });
        await(begun);
        assertEquals(
                16, threads.stream().filter(name -> name.startsWith("pool-")).count(), threads::toString);
    }

    private void awaitOthers() {
        hung.awaitBegun();
        eventually("the others are disposed", PROMISED, () -> others.stream().allMatch(Resource::isDisposed));
        assertFalse(hung.isDisposed());
    }

    private ExecutorService pool(int threads) {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        opened.add(pool::shutdown);
        return pool;
    }

    private <T extends AutoCloseable> T open(T resource) {
        opened.add(resource);
        return resource;
    }
}
