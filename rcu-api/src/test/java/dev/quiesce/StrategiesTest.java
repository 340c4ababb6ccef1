package dev.quiesce;

import static dev.quiesce.contract.Checks.assertMentions;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.quiesce.spi.ReclamationProvider;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Enumeration;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Look-up by name. This module has no strategy of its own, so the tests plug one in as another jar would. */
class StrategiesTest {
    /** Makes domains that do nothing but tell, as their string, the name in their options. */
    public static final class OutsideProvider implements ReclamationProvider {
        @Override
        public String name() {
            return "INTERVAL";
        }

        @Override
        public ReclamationDomain create(DomainOptions options) {
            return (ReclamationDomain) Proxy.newProxyInstance(
                    getClass().getClassLoader(),
                    new Class<?>[] {ReclamationDomain.class},
                    (proxy, method, args) -> options.name().orElse("unnamed"));
        }
    }

    @TempDir
    Path jar;

    @BeforeEach
    void declareProvider() throws IOException {
        Path services = Files.createDirectories(jar.resolve("META-INF/services"));
        Files.writeString(services.resolve(ReclamationProvider.class.getName()), OutsideProvider.class.getName());
    }

    @ParameterizedTest
    @CsvSource({"rcu,rcu-core", "QSBR,rcu-core", "hazptr,hazptr", "epoch,epoch-swmr"})
    void absentStrategyNamesTheArtifactToAdd(String strategy, String artifact) {
        assertMentions(refusal(strategy), '"' + strategy + '"', "Add the artifact dev.quiesce:" + artifact);
    }

    @Test
    void unknownStrategyListsThosePresent() throws IOException {
        withContextLoader(
                getClass().getClassLoader(),
                () -> assertMentions(refusal("rcv"), "\"rcv\"", "[interval]", "rcu-core", "epoch-swmr"));
    }

    @Test
    void strategyFromAnotherJarIsFoundInAnyCaseAndGetsItsOptions() throws IOException {
        withContextLoader(getClass().getClassLoader(), () -> {
            assertEquals(List.of("interval"), ReclamationDomain.strategies());
            assertEquals("unnamed", ReclamationDomain.create("interval").toString());
            DomainOptions options = DomainOptions.defaults().withName("pages");
            assertEquals("pages", ReclamationDomain.create("Interval", options).toString());
        });
        assertEquals(List.of(), ReclamationDomain.strategies());
    }

    @Test
    void caseIsIgnoredUnderATurkishLocaleToo() throws IOException {
        Locale original = Locale.getDefault();
        Locale.setDefault(Locale.forLanguageTag("tr"));
        try {
            withContextLoader(
                    getClass().getClassLoader(),
                    () -> assertEquals(
                            "unnamed", ReclamationDomain.create("Interval").toString()));
        } finally {
            Locale.setDefault(original);
        }
    }

    @Test
    void contextLoaderThatCannotSeeTheLibraryIsIgnored() throws IOException {
        withContextLoader(null, () -> assertEquals(List.of(), ReclamationDomain.strategies()));
    }

    @Test
    void providerThatCannotBeUsedHidesNoOtherAndExplainsARefusal() throws IOException {
        Files.write(
                jar.resolve("META-INF/services/" + ReclamationProvider.class.getName()),
                List.of("absent.Provider", StrategiesTest.class.getName(), OutsideProvider.class.getName()));
        withContextLoader(getClass().getClassLoader(), () -> {
            assertEquals(List.of("interval"), ReclamationDomain.strategies());
            Throwable refusal = assertThrows(IllegalArgumentException.class, () -> ReclamationDomain.create("absent"));
            assertMentions(List.of(refusal.getSuppressed()).toString(), "absent.Provider", "StrategiesTest");
        });
    }

    @Test
    void contextLoaderThatCannotListItsResourcesIsGivenUp() {
        Thread thread = Thread.currentThread();
        ClassLoader original = thread.getContextClassLoader();
        thread.setContextClassLoader(new ClassLoader(original) {
            @Override
            public Enumeration<URL> getResources(String name) throws IOException {
                throw new IOException("unreadable");
            }
        });
        try {
            assertEquals(List.of(), ReclamationDomain.strategies());
        } finally {
            thread.setContextClassLoader(original);
        }
    }

    @Test
    void nullIsRefusedByName() {
        assertMentions(
                assertThrows(NullPointerException.class, () -> ReclamationDomain.create(null))
                        .getMessage(),
                "strategy");
        assertMentions(
                assertThrows(NullPointerException.class, () -> ReclamationDomain.create("rcu", null))
                        .getMessage(),
                "options");
    }

    private static String refusal(String strategy) {
        return assertThrows(IllegalArgumentException.class, () -> ReclamationDomain.create(strategy))
                .getMessage();
    }

    private void withContextLoader(ClassLoader parent, Runnable test) throws IOException {
        Thread thread = Thread.currentThread();
        ClassLoader original = thread.getContextClassLoader();
        try (URLClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, parent)) {
            thread.setContextClassLoader(loader);
            test.run();
        } finally {
            thread.setContextClassLoader(original);
        }
    }
}
