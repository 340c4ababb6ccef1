package dev.quiesce.testing;

import static dev.quiesce.contract.Checks.assertMentions;
import static dev.quiesce.contract.Checks.assertRefused;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.GuardKind;
import dev.quiesce.contract.Resource;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class RaceTest {
    /** One resource, with right and wrong ways to read and replace it. */
    private record Holder(ReclamationDomain domain, AtomicReference<Resource> current) {
        Holder(Race race) {
            this(race.domain(), new AtomicReference<>(new Resource()));
        }

        Resource read() {
            try (Guard guard = domain.enter()) {
                Resource resource = guard.protect(current);
                resource.use();
                return resource;
            }
        }

        void replace() {
            domain.retire(current.getAndSet(new Resource()));
        }

        void retireThenUnlink() {
            domain.retire(current.get());
            current.set(new Resource());
        }
    }

    @Test
    void rivalRunsOnceInEachRoundAndOneStepLater() {
        List<Boolean> readTheFirst = new ArrayList<>();
        Race.atEachStep(race -> {
            Holder holder = new Holder(race);
            Resource first = holder.current().get();
            race.run(() -> readTheFirst.add(holder.read() == first), holder::replace);
            first.assertDisposedOnce();
        });
        assertEquals(List.of(false, false, false, true, true, true, true), readTheFirst);
    }

    @Test
    void useAfterTheGuardFails() {
        assertFails("step 4, after protect", "Disposed early", race -> {
            Holder holder = new Holder(race);
            race.run(() -> holder.read().use(), holder::replace);
        });
    }

    @Test
    void retiringBeforeUnlinkingFails() {
        assertFails("step 2, after retire", "still linked", race -> {
            Holder holder = new Holder(race);
            race.run(holder::retireThenUnlink, holder::read);
        });
    }

    @Test
    void twoWritersThatRetireTheSameResourceFail() {
        assertFails("step 1, before retire", "already retired", race -> {
            Holder holder = new Holder(race);
            race.run(holder::retireThenUnlink, holder::replace);
        });
    }

    @Test
    void guardLeftOpenFails() {
        assertFails("step 1", "open guard", race -> race.run(() -> GuardKind.LEASED.open(race.domain()), () -> {}));
    }

    @Test
    void failingDisposerFails() {
        AutoCloseable broken = () -> {
            throw new IOException("broken");
        };
        assertFails("step 1", "broken", race -> race.run(() -> race.domain().retire(broken), () -> {}));
    }

    @Test
    void scenarioThatTriesNoRaceFails() {
        assertFails("no step", "race.domain()", race -> race.run(() -> {}, () -> {}));
        assertFails("no step", "race.run", race -> new Holder(race).read());
    }

    @Test
    void rivalThatWaitsForTheOperationLetsItGoOn() {
        Race.atEachStep(race -> {
            Holder holder = new Holder(race);
            Resource first = holder.current().get();
            race.run(holder::read, () -> {
                holder.replace();
                race.domain().barrier();
                first.assertDisposedOnce();
            });
            assertRefused(() -> race.run(holder::read, holder::replace), "once");
        });
    }

    @Test
    void failingOperationIsBlamedAndItsWaitingRivalIsSentHome() {
        AtomicReference<Thread> rival = new AtomicReference<>();
        AssertionError failure = assertThrows(
                AssertionError.class,
                () -> Race.atEachStep(race -> {
                    try {
                        race.run(
                                () -> {
                                    new Holder(race).read();
                                    throw new IOException("broken");
                                },
                                () -> {
                                    rival.set(Thread.currentThread());
                                    new CountDownLatch(1).await();
                                });
                    } finally {
                        rival.get().join();
                    }
                }));
        assertMentions(failure.getMessage(), "broken");
        assertEquals(0, failure.getSuppressed().length);
    }

    @Test
    void aStepOfOnesOwnLetsTheRivalInBetweenAnyTwoStatements() {
        Race.step(); // Outside a race it does nothing.
        assertFails("step 1, at Race.step (RaceTest.java:", "lost update", race -> {
            AtomicInteger count = new AtomicInteger();
            Race.Action increment = () -> {
                int seen = count.get();
                Race.step();
                count.set(seen + 1);
            };
            race.run(increment, increment);
            assertEquals(2, count.get(), "lost update");
        });
    }

    @Test
    void anOperationThatKeepsTakingStepsFails() {
        assertFails("step 2", "does not end", race -> {
            AtomicInteger version = new AtomicInteger();
            race.run(
                    () -> {
                        Race.step();
                        int seen = version.get();
                        do {
                            Race.step();
                        } while (version.get() != seen);
                    },
                    version::incrementAndGet);
        });
    }

    @Test
    void anOperationThatOnlyItsRivalCanEndFails() {
        assertFails("no rival", "does not end", race -> {
            AtomicBoolean released = new AtomicBoolean();
            race.run(
                    () -> {
                        while (!released.get()) {
                            Race.step();
                        }
                    },
                    () -> released.set(true));
        });
    }

    @Test
    void anOperationThatSpinsWithoutAStepIsLeftBehindAndItsStackShown() {
        AtomicBoolean testOver = new AtomicBoolean();
        Race.Scenario spinning = race -> race.run(
                () -> {
                    Race.step();
                    spinUntil(testOver);
                },
                () -> {});
        try {
            AssertionError failure = assertThrows(
                    AssertionError.class, () -> Race.atEachStep("checked", spinning, Duration.ofSeconds(2)));
            assertMentions(failure.getMessage(), "step 1, at Race.step", "does not end", "spinUntil");
        } finally {
            testOver.set(true);
        }
    }

    private static void spinUntil(AtomicBoolean flag) {
        while (!flag.get()) {
            Thread.onSpinWait();
        }
    }

    @Test
    void anInterruptOfTheCallerReachesTheScenario() {
        Thread.currentThread().interrupt();
        assertFails("no rival", "InterruptedException", race -> new CountDownLatch(1).await());
        assertTrue(Thread.interrupted());
    }

    @Test
    void aPlainLoadIsSafeUnderCheckedRcuAlone() {
        Race.Scenario plainLoad = race -> {
            Holder holder = new Holder(race);
            race.run(
                    () -> {
                        try (Guard guard = race.domain().enter()) {
                            Resource resource = holder.current().get();
                            Race.step();
                            resource.use();
                        }
                    },
                    holder::replace);
        };
        Race.atEachStep("checked-rcu", plainLoad);
        assertFails("step 3", "Disposed early", plainLoad);
        assertThrows(IllegalArgumentException.class, () -> Race.atEachStep("rcu", plainLoad));
    }

    private static void assertFails(String step, String cause, Race.Scenario scenario) {
        assertMentions(
                assertThrows(AssertionError.class, () -> Race.atEachStep(scenario))
                        .getMessage(),
                step,
                cause);
    }
}
