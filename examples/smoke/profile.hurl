# A Hurl file can share the login too.
# @needs: auth/login.barb
GET {{BASE_URL}}/me
Authorization: Bearer {{TOKEN}}
HTTP 200
[Asserts]
jsonpath "$.user" == "smoke"
