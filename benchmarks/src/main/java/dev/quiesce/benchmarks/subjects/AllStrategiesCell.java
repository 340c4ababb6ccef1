package dev.quiesce.benchmarks.subjects;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.suite.Subject;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.ToIntFunction;

/** One call site that takes every strategy in turn, so that the JIT cannot specialize it for any. */
final class AllStrategiesCell implements Cell {
    private final List<ReclamationDomain> domains = Subject.strategies().stream()
            .map(strategy -> ReclamationDomain.create(strategy.name()))
            .toList();
    private final AtomicReference<Payload> current;

    AllStrategiesCell(Payload first) {
        current = new AtomicReference<>(first);
    }

    @Override
    public Reader openReader() {
        return new RotatingReader(domains, current);
    }

    @Override
    public void replace(Payload next) {
        Payload old = current.getAndSet(next);
        AtomicInteger holders = new AtomicInteger(domains.size());
        for (ReclamationDomain domain : domains) {
            domain.retire(old, payload -> {
                if (holders.decrementAndGet() == 0) {
                    payload.close();
                }
            });
        }
    }

    @Override
    public void drain() {
        domains.forEach(ReclamationDomain::barrier);
    }

    @Override
    public void close() {
        domains.forEach(ReclamationDomain::close);
    }

    private static final class RotatingReader implements Reader {
        /** A power of two, so that taking turns needs no division. */
        private static final int TURNS = 64;

        private final ReclamationDomain[] domainByTurn = new ReclamationDomain[TURNS];
        private final Participant[] participantByTurn = new Participant[TURNS];
        private final List<Participant> participants;
        private final Counter reads = new Counter();
        private final AtomicReference<Payload> current;

        RotatingReader(List<ReclamationDomain> domains, AtomicReference<Payload> current) {
            this.current = current;
            participants = domains.stream().map(Participant::new).toList();
            Arrays.setAll(domainByTurn, turn -> domains.get(turn % domains.size()));
            Arrays.setAll(participantByTurn, turn -> participants.get(turn % domains.size()));
        }

        @Override
        public int read(ToIntFunction<Payload> work) {
            int turn = (int) reads.next() & (TURNS - 1);
            participantByTurn[turn].tick();
            try (Guard guard = domainByTurn[turn].enter()) {
                return work.applyAsInt(guard.protect(current));
            }
        }

        @Override
        public void close() {
            participants.forEach(Participant::close);
        }
    }
}
