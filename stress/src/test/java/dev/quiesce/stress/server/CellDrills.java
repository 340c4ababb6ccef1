package dev.quiesce.stress.server;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.collections.ResourceMap;

/** The drills of the containers that stand on a domain's host. */
final class CellDrills {
    private CellDrills() {}

    static final class OfReloadable extends Drill {
        private final ReclamationDomain domain;
        private final Reloadable<Token> current;

        OfReloadable(DomainOptions options) {
            domain = ReclamationDomain.create("hazptr", options);
            current = Reloadable.of(domain, firstToken(), Token::close);
            steps.add(this::write);
            steps.add(this::writeWhileRetaining);
            steps.add(this::rollBack);
            holds.add(current::retain);
        }

        @Override
        void write() {
            Token next = newToken();
            current.set(next);
            next.handedOver = true;
        }

        private void writeWhileRetaining() {
            try (Retained<Token> held = current.retain()) {
                write();
                held.get().use();
            }
        }

        private void rollBack() {
            try (Retained<Token> held = current.retain()) {
                write();
                current.set(held.get());
            }
        }

        @Override
        void close() {
            current.close();
            domain.close();
        }
    }

    static final class OfResourceMap extends Drill {
        /** More than its table holds at first, so that it grows. */
        private static final int KEYS = 20;

        private final ReclamationDomain domain;
        private final ResourceMap<Integer, Token> map;
        private int lastKey;

        OfResourceMap(DomainOptions options) {
            domain = ReclamationDomain.create("rcu", options);
            map = new ResourceMap<>(domain, Token::close, token -> 1);
            map.put(0, firstToken());
            steps.add(this::write);
            steps.add(this::writeInsideAGuard);
            steps.add(() -> put(1 + lastKey++ % KEYS));
            steps.add(this::putAndRemove);
            holds.add(domain::lease);
        }

        @Override
        void write() {
            put(0);
        }

        private void put(int key) {
            Token next = newToken();
            map.put(key, next);
            next.handedOver = true;
        }

        private void writeInsideAGuard() {
            try (Guard guard = domain.enter()) {
                Token held = map.get(guard, 0);
                write();
                held.use();
            }
        }

        private void putAndRemove() {
            put(-1);
            map.remove(-1);
        }

        @Override
        void close() {
            map.close();
            domain.close();
        }
    }
}
