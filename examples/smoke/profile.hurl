# A Hurl file can share the login too.
# @needs: auth/login.barb
GET {{BASE_URL}}/me
HTTP 200
[Asserts]
jsonpath "$.user" == "smoke"
