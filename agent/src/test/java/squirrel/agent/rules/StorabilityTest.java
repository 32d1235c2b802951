package squirrel.agent.rules;

import static org.assertj.core.api.Assertions.assertThat;
import static squirrel.agent.rules.Messages.NOW;
import static squirrel.agent.rules.Messages.fields;
import static squirrel.agent.rules.Messages.get;

import com.google.common.collect.ImmutableSet;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import squirrel.agent.http.Bodies;
import squirrel.agent.http.Call;
import squirrel.agent.http.Client;
import squirrel.agent.http.Url;

class StorabilityTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      Accept: */*                         |
      Cookie: id=1                        | COOKIE
      Cookie: __cf_bm=1; _cfuvid=2;       |
      Cookie: __cf_bm=1; id=2             | COOKIE
      Cookie: __cf_bm=1 & Cookie: id=2    | COOKIE
      Cookie: __cf_bm                     | COOKIE
      Cookie: __CF_BM=1                   | COOKIE
      Authorization: Bearer x             | AUTHORIZATION
      PRIVATE-TOKEN: x                    | AUTHORIZATION
      Cache-Control: no-store             | REQUEST_NO_STORE
      If-Match: "a"                       | PRECONDITION
      """)
  void personalRequestsPassThrough(String request, @Nullable Unstorable reason) {
    assertThat(Storability.ofRequest(get(request))).isEqualTo(Optional.ofNullable(reason));
  }

  @Test
  void otherMethodsAndBodiesPassThrough() {
    assertThat(Storability.ofRequest(get().withMethod("POST"))).contains(Unstorable.METHOD);
    Call withBody =
        new Call(
            "GET",
            Messages.URL,
            fields(),
            Bodies.of(new byte[1]),
            Client.TOOL,
            Call.Interim.IGNORE,
            false);
    assertThat(Storability.ofRequest(withBody)).contains(Unstorable.REQUEST_BODY);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      200 | Cache-Control: max-age=9                                            |
      200 | ETag: "a"                                                           |
      200 | Content-Type: text/css                                              | NO_FRESHNESS
      200 | Cache-Control: no-cache, max-age=9                                  | NO_FRESHNESS
      200 | Cache-Control: max-age=0, stale-if-error=9                          |
      302 | ETag: "a"                                                           | NO_FRESHNESS
      200 | Cache-Control: max-age=9, No-Store                                  | NO_STORE
      200 | Cache-Control: max-age=9, no-store, must-understand                 |
      599 | Cache-Control: max-age=9, no-store, must-understand                 | STATUS
      200 | Cache-Control: max-age=9, private="x"                               | PRIVATE
      200 | Cache-Control: max-age=9, public & Set-Cookie: id=1                 | SET_COOKIE
      200 | Cache-Control: max-age=9 & Set-Cookie: __cf_bm=1; Path=/            |
      200 | Cache-Control: max-age=9 & Set-Cookie: _cfuvid=1 & Set-Cookie: a=1  | SET_COOKIE
      200 | Cache-Control: max-age=9 & Vary: Accept, *                          | VARY_STAR
      302 | Cache-Control: max-age=9 & Location: /b                             |
      302 | Cache-Control: max-age=9 & Location: /b?sig=1                       | SIGNED_REDIRECT
      403 | Cache-Control: max-age=9 & cf-mitigated: challenge                  | CHALLENGE
      206 | Cache-Control: max-age=9                                            | STATUS
      429 | Cache-Control: max-age=9                                            | STATUS
      """)
  void aResponseIsStoredOnlyIfAnotherUserCouldHaveIt(
      int status, String response, @Nullable Unstorable reason) {
    assertThat(Storability.ofResponse(get(), status, fields(response)))
        .isEqualTo(Optional.ofNullable(reason));
  }

  @Test
  void aReleaseIsStoredForADayWhateverTheToolSays() {
    Call maven = get("Cache-Control: no-cache, no-store").asRelease();
    assertThat(Storability.ofResponse(maven, 200, fields())).isEmpty();
    assertThat(Storability.ofResponse(maven, 404, fields())).contains(Unstorable.NO_FRESHNESS);
    assertThat(Storability.ofResponse(maven, 200, fields("Cache-Control: no-store")))
        .contains(Unstorable.NO_STORE);
    assertThat(Freshness.lifetime(200, StoredHeaders.ofOrigin(maven, 200, fields(), NOW), NOW))
        .hasDays(1);
    HttpFields stated = fields("Cache-Control: max-age=5");
    assertThat(Freshness.lifetime(200, StoredHeaders.ofOrigin(maven, 200, stated, NOW), NOW))
        .hasSeconds(5);
  }

  @Test
  void fieldsOfTheConnectionAndCookiesAreNotStored() {
    HttpFields response =
        fields(
            "Connection: A, close",
            "a: 1",
            "B: 2",
            "Keep-Alive: 3",
            "Age: 4",
            "Set-Cookie: __cf_bm=5",
            "B: 6");
    assertThat(StoredHeaders.of(response)).containsExactlyElementsOf(fields("B: 2", "B: 6"));
  }

  @Test
  void anUpdateReplacesWholeFieldsButNotThoseOfTheBody() {
    HttpFields stored =
        fields("A: 1", "A: 2", "B: 1", "Content-Length: 5", "Content-Encoding: gzip", "Date: old");
    HttpFields update = fields("a: 3", "C: 1", "Content-Length: 0", "Content-Encoding: br");
    assertThat(StoredHeaders.updated(stored, update))
        .containsExactlyElementsOf(
            fields("B: 1", "Content-Length: 5", "Content-Encoding: gzip", "a: 3", "C: 1"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      textBlock =
          """
      /b|c?x=[1]                    => https://cdn.test/b|c?x=[1]
      b.js                          => https://cdn.test/lib/b.js
      ../b.js#top                   => https://cdn.test/b.js
      ?v=2                          => https://cdn.test/lib/a.js?v=2
      //CDN.test:443/b              => https://cdn.test/b
      https://other.test/b          => https://cdn.test/lib/a.js
      http://cdn.test/b             => https://cdn.test/lib/a.js
      not a url                     => https://cdn.test/lib/a.js
      """)
  void aChangeInvalidatesLocationsOnTheSameOriginOnly(String location, String target) {
    assertThat(Invalidation.targets(get().withMethod("PUT"), 201, fields("Location: " + location)))
        .isEqualTo(ImmutableSet.of(Messages.URL, Url.parse(target)));
  }
}
