package dev.quiesce.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The code in migrating.md. */
class MigrationManualTest {
    private final Connection first = new Connection("first");
    private final AtomicReference<Connection> current = new AtomicReference<>(first);

    private static final class Locked {
        private final ReadWriteLock lock = new ReentrantReadWriteLock();
        private Connection current = new Connection("first");

        String send(String request) {
            lock.readLock().lock();
            try {
                return current.send(request);
            } finally {
                lock.readLock().unlock();
            }
        }

        void replace(Connection next) {
            lock.writeLock().lock();
            try {
                current.close();
                current = next;
            } finally {
                lock.writeLock().unlock();
            }
        }
    }

    // snippet: with-a-domain
    private final ReclamationDomain domain = ReclamationDomain.create("hazptr");

    String send(String request) {
        try (Guard guard = domain.enter()) {
            return guard.protect(current).send(request);
        }
    }

    void replace(Connection next) {
        domain.retire(current.getAndSet(next));
    }
    // end snippet

    @AfterEach
    void closeDomain() {
        domain.close();
    }

    @Test
    void lockAndDomainGiveTheSameAnswers() {
        Locked locked = new Locked();
        locked.replace(new Connection("second"));
        replace(new Connection("second"));
        assertEquals(locked.send("ping"), send("ping"));
        domain.barrier();
        assertFalse(first.isOpen());
    }

    @Test
    void closingTheDomainLeavesTheCurrentValueToItsOwner() {
        domain.close();
        assertTrue(first.isOpen());
    }
}
