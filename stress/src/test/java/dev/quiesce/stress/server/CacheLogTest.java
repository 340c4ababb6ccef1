package dev.quiesce.stress.server;

import static dev.quiesce.contract.Checks.BRIEFLY;
import static dev.quiesce.contract.Checks.assertMentions;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.contract.Resource;
import dev.quiesce.contract.Worker;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a cache tells its operator. Each message names the key. */
class CacheLogTest {
    private final CapturedLog log = new CapturedLog();

    @AfterEach
    void stopCapturing() {
        log.close();
    }

    private static ResourceCache.Builder<String, Resource> builder(ReclamationDomain domain) {
        return ResourceCache.builder(domain, (String key) -> new Resource(), Resource::close);
    }

    @Test
    void valueThatIsTooHeavyToCacheIsLoggedOnce() {
        try (ReclamationDomain domain = ReclamationDomain.create("rcu");
                ResourceCache<String, Resource> cache = builder(domain)
                        .maximumWeight(10)
                        .weigher((key, value) -> 11)
                        .build()) {
            for (int read = 0; read < 5; read++) {
                cache.retain("heavy-key").close();
            }
        }
        assertMentions(log.awaitOnly("heavy-key"), "11", "maximumWeight");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "checked"})
    void disposerThatThrowsIsLoggedWithItsKey(String strategy) {
        try (ReclamationDomain domain = ReclamationDomain.create(strategy);
                ResourceCache<String, String> cache = ResourceCache.builder(domain, (String key) -> "value", value -> {
                            throw new IOException("disk gone");
                        })
                        .build()) {
            cache.retain("broken-key").close();
        }
        assertMentions(log.awaitOnly("broken-key"), "disk gone");
    }

    @Test
    void backgroundRefreshThatFailsIsLogged() {
        try (ReclamationDomain domain = ReclamationDomain.create("rcu");
                ResourceCache<String, Resource> cache = ResourceCache.<String, Resource>builder(
                                domain,
                                key -> {
                                    throw new IOException("origin down");
                                },
                                Resource::close)
                        .allowOverlap()
                        .refreshAfterWrite(Duration.ZERO)
                        .build()) {
            cache.retain("aging-key", key -> new Resource()).close();
            cache.retain("aging-key").close();
            assertMentions(log.awaitOnly("aging-key"), "origin down", "keeps its value");
        }
    }

    @Test
    void closeThatGivesUpNamesTheKeysThatAreStillOpen() {
        try (ReclamationDomain domain =
                ReclamationDomain.create("rcu", DomainOptions.defaults().withCloseTimeout(BRIEFLY))) {
            ResourceCache<String, Resource> cache = builder(domain).build();
            try (Retained<Resource> held = cache.retain("stuck-key")) {
                cache.close();
                assertMentions(log.awaitOnly("stuck-key"), "gave up");
                held.get().use();
            }
        }
    }

    @Test
    void closeThatIsHeldUpNamesTheKeysThatItWaitsFor() {
        try (ReclamationDomain domain =
                        ReclamationDomain.create("rcu", DomainOptions.defaults().withStallWarning(BRIEFLY));
                Worker closer = new Worker("closer")) {
            ResourceCache<String, Resource> cache = builder(domain).build();
            Retained<Resource> held = cache.retain("stuck-key");
            Worker.Step<Void> closing = closer.start(cache::close);
            assertMentions(log.awaitOnly("stuck-key"), "Retained");
            held.close();
            closing.join();
        }
    }
}
