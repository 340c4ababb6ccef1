package dev.quiesce.collections;

import static org.junit.jupiter.api.DynamicContainer.dynamicContainer;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.google.common.collect.testing.QueueTestSuiteBuilder;
import com.google.common.collect.testing.TestStringQueueGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import java.util.Collections;
import java.util.Queue;
import java.util.stream.Stream;
import junit.framework.Test;
import junit.framework.TestCase;
import junit.framework.TestSuite;
import org.junit.jupiter.api.DynamicNode;
import org.junit.jupiter.api.TestFactory;

/** Guava's suite for {@link Queue}, under each strategy. */
class QueueConformanceTest {
    private Fixture fixture;

    @TestFactory
    Stream<DynamicNode> behavesAsAQueue() {
        return Fixture.WITH_CHECKED.stream().map(strategy -> adapt(strategy, suite(strategy)));
    }

    private TestSuite suite(String strategy) {
        return QueueTestSuiteBuilder.using(new TestStringQueueGenerator() {
                    @Override
                    protected Queue<String> create(String[] elements) {
                        Queue<String> queue = new MichaelScottQueue<>(fixture.domain);
                        Collections.addAll(queue, elements);
                        return queue;
                    }
                })
                .named(strategy)
                .withFeatures(CollectionFeature.GENERAL_PURPOSE, CollectionFeature.KNOWN_ORDER, CollectionSize.ANY)
                .createTestSuite();
    }

    private DynamicNode adapt(String strategy, Test test) {
        if (test instanceof TestSuite suite) {
            return dynamicContainer(
                    suite.getName(), Collections.list(suite.tests()).stream().map(child -> adapt(strategy, child)));
        }
        TestCase testCase = (TestCase) test;
        return dynamicTest(testCase.getName(), () -> {
            try (Fixture opened = new Fixture(strategy)) {
                fixture = opened;
                testCase.runBare();
            }
        });
    }
}
